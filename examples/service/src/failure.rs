//! What can go wrong.

/// The result of anything that the bank does.
pub type Result<T> = std::result::Result<T, Failure>;

/// Why a request has failed.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    /// No account has this name.
    #[error("there is no account named {0}")]
    UnknownAccount(String),
    /// An account has this name already.
    #[error("there is an account named {0} already")]
    NameTaken(String),
    /// This account holds too little.
    #[error("{0} has insufficient funds")]
    InsufficientFunds(String),
    /// Another transaction is in the way, so it is worth trying again.
    #[error("the database is busy")]
    Busy,
    /// The request has used up its time.
    #[error("the request took too long")]
    TimedOut,
    /// The request was stopped, because the server is.
    #[error("the server is shutting down")]
    ShuttingDown,
    /// Any other error of the database.
    #[error("the database has failed: {0}")]
    Database(rusqlite::Error),
}
