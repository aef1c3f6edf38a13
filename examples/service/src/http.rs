//! The routes, and the handlers under which they run the logic.

use crate::bank;
use crate::clock::{self, Clock};
use crate::failure::{Failure, Result};
use crate::retry::{self, Policy, Retry};
use crate::store::{self, Database, Store};
use crate::trace::{self, Span, Trace};
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use hop::concurrent::race;
use hop::effects::Yield;
use hop::prelude::*;
use serde::Deserialize;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use tokio::net::TcpListener;
use tokio::sync::mpsc::Sender;
use tokio::sync::watch;

/// What the effect handlers of each request are made from.
#[derive(Clone, Debug)]
pub struct App {
    /// The SQLite file.
    pub database: PathBuf,
    /// What to do while it is busy.
    pub policy: Policy,
    /// Where the spans go.
    pub log: Sender<Span>,
    /// How long a request may take, before its clean-up.
    pub time_limit: Duration,
    /// Its sender is dropped to shut the server down.
    pub running: watch::Receiver<()>,
}

impl App {
    /// Prepares the database, and gives the server, which needs tokio's multi-threaded runtime.
    ///
    /// It ends after a shutdown, once each request has been cancelled, cleaned up and answered.
    pub fn serve(self, listener: TcpListener) -> Result<impl Future<Output = io::Result<()>>> {
        let shutdown = shutdown(self.running.clone());
        Ok(axum::serve(listener, self.router()?).with_graceful_shutdown(shutdown).into_future())
    }

    fn router(self) -> Result<Router> {
        Database::open(&self.database)?.migrate()?;
        Ok(Router::new()
            .route("/accounts", post(open))
            .route("/accounts/{name}", get(balance))
            .route("/total", post(total))
            .route("/transfers", post(transfer))
            .with_state(self))
    }

    /// Handles each effect but `Async`, which leaves something that axum can await and cancel.
    #[effectful(Async; sendable)]
    async fn run<T: Send>(
        self,
        logic: Susp<'_, Result<T>, Row![Store, Retry, Trace, Async], Row![], Sendable>,
    ) -> Result<T> {
        let interruption = susp! {
            tokio::select! {
                () = tokio::time::sleep(self.time_limit) => Err(Failure::TimedOut),
                () = shutdown(self.running) => Err(Failure::ShuttingDown),
            }
        };
        // If the logic loses, `race` waits for its clean-up, which still has all these handlers.
        susp!(in Store, Retry, Trace, Clock, Yield<Span>, Async => race(logic, interruption).await)
            .handle(store::sqlite(Database::open(&self.database)?))
            .handle(retry::backoff(self.policy))
            .handle(trace::timed(String::new()))
            .handle(trace::send_to(self.log))
            .handle(clock::real(Instant::now()))
            .await
    }
}

async fn shutdown(mut running: watch::Receiver<()>) {
    while running.changed().await.is_ok() {}
}

#[derive(Deserialize)]
struct NewAccount {
    name: String,
    deposit: u32,
}

async fn open(State(app): State<App>, Json(new): Json<NewAccount>) -> Result<StatusCode> {
    app.run(bank::open(&new.name, new.deposit).widen()).await?;
    Ok(StatusCode::CREATED)
}

async fn balance(State(app): State<App>, Path(name): Path<String>) -> Result<Json<i64>> {
    app.run(bank::balance(&name).widen()).await.map(Json)
}

async fn total(State(app): State<App>, Json(names): Json<Vec<String>>) -> Result<Json<i64>> {
    app.run(bank::total(&names)).await.map(Json)
}

#[derive(Deserialize)]
struct Transfer {
    from: String,
    to: String,
    amount: u32,
}

async fn transfer(State(app): State<App>, Json(order): Json<Transfer>) -> Result<StatusCode> {
    app.run(bank::transfer(&order.from, &order.to, order.amount).widen()).await?;
    Ok(StatusCode::NO_CONTENT)
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = match self {
            Self::UnknownAccount(_) => StatusCode::NOT_FOUND,
            Self::NameTaken(_) | Self::InsufficientFunds(_) => StatusCode::CONFLICT,
            Self::Busy | Self::ShuttingDown => StatusCode::SERVICE_UNAVAILABLE,
            Self::TimedOut => StatusCode::GATEWAY_TIMEOUT,
            Self::Database(_) => {
                // The details are for the operator, not the client.
                eprintln!("{self}");
                return StatusCode::INTERNAL_SERVER_ERROR.into_response();
            }
        };
        (status, format!("{self}\n")).into_response()
    }
}
