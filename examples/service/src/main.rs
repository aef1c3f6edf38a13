//! `cargo run -p service -- [PORT] [DATABASE]` serves the bank on loopback, and prints its spans.

use service::http::App;
use service::retry::Policy;
use service::trace::Span;
use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::mpsc;

const USAGE: &str = "usage: service [PORT] [DATABASE], by default 3000 and bank.sqlite";

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = serve().await else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

async fn serve() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let port = arguments.next().map_or(Ok(3000), |port| port.parse()).map_err(|_| USAGE)?;
    let database = arguments.next().unwrap_or_else(|| "bank.sqlite".to_owned()).into();

    let (log, mut spans) = mpsc::channel(1024);
    tokio::spawn(async move {
        while let Some(Span { path, elapsed }) = spans.recv().await {
            println!("{path} took {elapsed:.1?}");
        }
    });

    let policy = Policy { retries: 8, first_delay: Duration::from_millis(5) };
    let router = App { database, policy, log }.router()?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on {}", listener.local_addr()?);
    Ok(axum::serve(listener, router).await?)
}
