//! `cargo run -p service -- [PORT] [DATABASE]` serves the bank on loopback, until Ctrl-C.
//!
//! It prints its timings to the standard output, and its `tracing` events to the standard error.

use service::http::App;
use service::retry::Policy;
use service::trace::Span;
use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::{mpsc, watch};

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

    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let (log, mut spans) = mpsc::channel(1024);
    let printer = tokio::spawn(async move {
        while let Some(Span { path, elapsed }) = spans.recv().await {
            println!("{path} took {elapsed:.1?}");
        }
    });

    let policy = Policy { retries: 8, first_delay: Duration::from_millis(5) };
    let (keep_running, running) = watch::channel(());
    let app = App { database, policy, log, time_limit: Duration::from_secs(5), running };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    let address = listener.local_addr()?;
    let server = tokio::spawn(app.serve(listener)?);

    // The first poll starts to listen for the signal, so the address is printed after it.
    let (signal, ()) = tokio::join!(biased; tokio::signal::ctrl_c(), async {
        println!("listening on {address}");
    });
    signal?;
    drop(keep_running);
    server.await??;
    printer.await?;
    println!("stopped");
    Ok(())
}
