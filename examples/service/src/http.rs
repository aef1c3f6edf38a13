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
use hop::effects::Yield;
use hop::prelude::*;
use serde::Deserialize;
use std::path::PathBuf;
use std::time::Instant;
use tokio::sync::mpsc::Sender;

/// What the effect handlers of each request are made from.
#[derive(Clone, Debug)]
pub struct App {
    /// The SQLite file.
    pub database: PathBuf,
    /// What to do while it is busy.
    pub policy: Policy,
    /// Where the spans go.
    pub log: Sender<Span>,
}

impl App {
    /// Prepares the database, and gives the routes. They need tokio's multi-threaded runtime.
    pub fn router(self) -> Result<Router> {
        Database::open(&self.database)?.migrate()?;
        Ok(Router::new()
            .route("/accounts", post(open))
            .route("/accounts/{name}", get(balance))
            .route("/transfers", post(transfer))
            .with_state(self))
    }

    /// Handles each effect but `Async`, which leaves something that axum can await and cancel.
    #[effectful(Async; sendable)]
    async fn run<T: Send>(
        self,
        logic: Susp<'_, Result<T>, Row![Store, Retry, Trace], Row![], Sendable>,
    ) -> Result<T> {
        susp!(in Store, Retry, Trace, Clock, Yield<Span>, Async => logic.await)
            .handle(store::sqlite(Database::open(&self.database)?))
            .handle(retry::backoff(self.policy))
            .handle(trace::timed(String::new()))
            .handle(trace::send_to(self.log))
            .handle(clock::real(Instant::now()))
            .await
    }
}

#[derive(Deserialize)]
struct NewAccount {
    name: String,
    deposit: u32,
}

async fn open(State(app): State<App>, Json(new): Json<NewAccount>) -> Result<StatusCode> {
    app.run(bank::open(&new.name, new.deposit)).await?;
    Ok(StatusCode::CREATED)
}

async fn balance(State(app): State<App>, Path(name): Path<String>) -> Result<Json<i64>> {
    app.run(bank::balance(&name)).await.map(Json)
}

#[derive(Deserialize)]
struct Transfer {
    from: String,
    to: String,
    amount: u32,
}

async fn transfer(State(app): State<App>, Json(order): Json<Transfer>) -> Result<StatusCode> {
    app.run(bank::transfer(&order.from, &order.to, order.amount)).await?;
    Ok(StatusCode::NO_CONTENT)
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = match self {
            Self::UnknownAccount(_) => StatusCode::NOT_FOUND,
            Self::NameTaken(_) | Self::InsufficientFunds(_) => StatusCode::CONFLICT,
            Self::Busy => StatusCode::SERVICE_UNAVAILABLE,
            Self::Database(_) => {
                // The details are for the operator, not the client.
                eprintln!("{self}");
                return StatusCode::INTERNAL_SERVER_ERROR.into_response();
            }
        };
        (status, format!("{self}\n")).into_response()
    }
}
