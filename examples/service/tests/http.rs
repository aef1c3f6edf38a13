//! Real requests to a server on loopback, with a SQLite file behind it.

use rusqlite::Connection;
use serde_json::{Value, json};
use service::http::App;
use service::retry::Policy;
use service::trace::Span;
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};
use std::{fs, io, thread};
use tokio::runtime::Runtime;
use tokio::sync::mpsc::{self, Receiver};
use tokio::sync::watch;
use tokio::task::JoinHandle;

/// Only a test that is about to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        thread::sleep(Duration::from_millis(1));
    }
}

/// What `tracing` has printed for all the servers. A test finds its own lines by a name in them.
static EVENTS: LazyLock<Mutex<Vec<u8>>> = LazyLock::new(|| {
    struct Sink;

    impl Write for Sink {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            EVENTS.lock().unwrap().write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    tracing_subscriber::fmt().without_time().with_target(false).with_writer(|| Sink).init();
    Mutex::default()
});

fn events_with(name: &str) -> Vec<String> {
    let text = String::from_utf8(EVENTS.lock().unwrap().clone()).unwrap();
    text.lines().filter(|line| line.contains(name)).map(|line| line.trim().to_owned()).collect()
}

#[derive(Clone, Copy)]
struct Client(SocketAddr);

impl Client {
    /// Gives the status and the text of the response. A request with a body is a POST.
    fn request(self, path: &str, body: Option<Value>) -> (u16, String) {
        let config = ureq::config::Config::builder().proxy(None).http_status_as_error(false);
        let agent = config.timeout_global(Some(PATIENCE)).build().new_agent();
        let url = format!("http://{}{path}", self.0);
        let sent = match body {
            Some(body) => agent.post(url).content_type("application/json").send(body.to_string()),
            None => agent.get(url).call(),
        };
        let mut response = sent.unwrap();
        (response.status().as_u16(), response.body_mut().read_to_string().unwrap())
    }

    fn open(self, name: &str) -> u16 {
        self.request("/accounts", Some(json!({ "name": name, "deposit": 100 }))).0
    }

    fn transfer(self, from: &str, to: &str, amount: i32) -> (u16, String) {
        self.request("/transfers", Some(json!({ "from": from, "to": to, "amount": amount })))
    }

    fn balances(self) -> [String; 2] {
        ["/accounts/ann", "/accounts/bob"].map(|path| self.request(path, None).1)
    }
}

fn fresh_database(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("service").join(test);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder.join("bank.sqlite")
}

/// A bank in which `ann` and `bob` have 100 each.
struct Server {
    client: Client,
    spans: Receiver<Span>,
    /// The test's own connection to the server's file.
    sql: Connection,
    /// Dropped to shut the server down.
    keep_running: Option<watch::Sender<()>>,
    task: JoinHandle<io::Result<()>>,
    runtime: Runtime,
}

impl Server {
    fn start(test: &str, retries: u32, log_capacity: usize) -> Self {
        Self::with_time_limit(test, retries, log_capacity, PATIENCE)
    }

    fn with_time_limit(
        test: &str,
        retries: u32,
        log_capacity: usize,
        time_limit: Duration,
    ) -> Self {
        LazyLock::force(&EVENTS);
        let (database, (log, mut spans)) = (fresh_database(test), mpsc::channel(log_capacity));
        let policy = Policy { retries, first_delay: Duration::from_millis(1) };
        let (keep_running, running) = watch::channel(());
        let app = App { database: database.clone(), policy, log, time_limit, running };
        let runtime = Runtime::new().unwrap();
        let bind = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0));
        let listener = runtime.block_on(bind).unwrap();
        let client = Client(listener.local_addr().unwrap());
        let task = runtime.spawn(app.serve(listener).unwrap());

        for name in ["ann", "bob"] {
            assert_eq!(client.open(name), 201);
            assert_eq!(spans.try_recv().unwrap().path, "/open");
        }
        let sql = Connection::open(database).unwrap();
        sql.busy_timeout(PATIENCE).unwrap();
        Self { client, spans, sql, keep_running: Some(keep_running), task, runtime }
    }

    /// The paths of the spans that have ended, and have not been asked for yet.
    fn ended(&mut self) -> Vec<String> {
        std::iter::from_fn(|| self.spans.try_recv().ok()).map(|span| span.path).collect()
    }
}

#[test]
fn bad_requests_are_refused_and_a_good_one_is_committed() {
    let server = Server::start("requests", 0, 100);
    let client = server.client;
    assert_eq!(client.open("ann"), 409);
    assert_eq!(client.request("/accounts/cat", None).0, 404);
    assert_eq!(client.transfer("ann", "bob", -1).0, 422);
    assert_eq!(client.transfer("ann", "bob", 101), (409, "ann has insufficient funds\n".into()));
    assert_eq!(client.transfer("ann", "bob", 30).0, 204);
    assert_eq!(client.balances(), ["70", "130"]);
}

#[test]
fn a_failed_transaction_rolls_back() {
    let mut server = Server::start("failed", 0, 100);
    let response = server.client.transfer("ann", "cat", 30);
    assert_eq!(response, (404, "there is no account named cat\n".into()));
    assert_eq!(server.ended()[..2], ["/transfer/attempt/debit", "/transfer/attempt/credit"]);
    assert_eq!(server.client.balances(), ["100", "100"]);
}

#[test]
fn a_transaction_whose_client_hangs_up_midway_rolls_back() {
    // The debit's span fills the log, so the credit's has to wait, inside the transaction.
    let mut server = Server::start("cancelled", 10, 1);
    let body = json!({ "from": "ann", "to": "bob", "amount": 30 }).to_string();
    let head = "POST /transfers HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json";
    let mut socket = TcpStream::connect(server.client.0).unwrap();
    write!(socket, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    wait_until("the transfer starts", || !server.spans.is_empty());

    drop(socket);
    // This gets the write lock only once the server's transaction has ended.
    server.sql.execute_batch("BEGIN IMMEDIATE; ROLLBACK").unwrap();
    assert_eq!(server.ended(), ["/transfer/attempt/debit"]);
    server.spans.close();
    assert_eq!(server.client.balances(), ["100", "100"]);
}

#[test]
fn a_transfer_is_retried_until_the_database_is_free() {
    let mut server = Server::start("retried", u32::MAX, 100);
    let client = server.client;
    server.sql.execute_batch("BEGIN IMMEDIATE").unwrap();
    let request = thread::spawn(move || client.transfer("ann", "bob", 30));
    for _ in 0..2 {
        assert_eq!(server.spans.blocking_recv().unwrap().path, "/transfer/attempt");
    }
    server.sql.execute_batch("ROLLBACK").unwrap();
    assert_eq!(request.join().unwrap().0, 204);
    assert_eq!(client.balances(), ["70", "130"]);
}

#[test]
fn a_database_that_stays_busy_makes_the_service_unavailable() {
    let mut server = Server::start("busy", 1, 100);
    server.sql.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_eq!(server.client.transfer("ann", "bob", 30), (503, "the database is busy\n".into()));
    assert_eq!(server.ended(), ["/transfer/attempt", "/transfer/attempt", "/transfer"]);
}

#[test]
fn concurrent_transfers_lose_no_update() {
    let mut server = Server::start("concurrent", u32::MAX, 1);
    server.spans.close();
    let client = server.client;
    thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| assert_eq!(client.transfer("ann", "bob", 5).0, 204));
        }
    });
    assert_eq!(client.balances(), ["20", "180"]);
}

#[test]
fn a_request_that_takes_too_long_is_cancelled_and_cleaned_up() {
    let mut server = Server::with_time_limit("slow", u32::MAX, 100, Duration::from_secs(2));
    server.sql.execute_batch("BEGIN IMMEDIATE").unwrap();
    let response = server.client.transfer("ann", "bob", 30);
    assert_eq!(response, (504, "the request took too long\n".into()));
    assert_eq!(server.ended().last().unwrap(), "/transfer");
    server.sql.execute_batch("ROLLBACK").unwrap();
    assert_eq!(server.client.balances(), ["100", "100"]);
}

#[test]
fn a_total_looks_up_four_accounts_at_a_time() {
    let mut server = Server::start("total", 0, 1);
    let client = server.client;
    // Nothing takes the span of this request, so the log is full and no lookup can end.
    assert_eq!(client.open("fanned"), 201);
    let request = thread::spawn(move || client.request("/total", Some(json!(vec!["fanned"; 6]))));
    let line = r#"INFO total{accounts=6}:balance{name="fanned"}: loading name="fanned""#;
    wait_until("four lookups start", || events_with(line).len() >= 4);
    assert_eq!(events_with(line).len(), 4);

    server.spans.close();
    assert_eq!(request.join().unwrap(), (200, "600".into()));
    assert_eq!(events_with(line).len(), 6);
    assert_eq!(client.request("/total", Some(json!(["ann", "cat"]))).0, 404);
}

#[test]
fn a_shutdown_waits_for_the_clean_up_of_a_request() {
    let mut server = Server::start("shutdown", u32::MAX, 1);
    let client = server.client;
    server.sql.execute_batch("BEGIN IMMEDIATE").unwrap();
    let request = thread::spawn(move || client.transfer("ann", "bob", 30));
    wait_until("the first attempt fills the log", || !server.spans.is_empty());

    server.keep_running = None;
    wait_until("the server stops listening", || TcpStream::connect(client.0).is_err());
    assert!(!request.is_finished() && !server.task.is_finished());

    // The log ends when the server has dropped its last sender.
    let last = std::iter::from_fn(|| server.spans.blocking_recv()).last();
    assert_eq!(last.unwrap().path, "/transfer");
    assert_eq!(request.join().unwrap(), (503, "the server is shutting down\n".into()));
    server.runtime.block_on(server.task).unwrap().unwrap();
}

#[test]
fn events_of_callees_and_handlers_lie_in_the_span_of_their_request() {
    let server = Server::start("traced", u32::MAX, 100);
    let client = server.client;
    server.sql.execute_batch("BEGIN IMMEDIATE").unwrap();
    let request = thread::spawn(move || client.transfer("ann", "nobody", 7));
    wait_until("it retries", || !events_with("nobody").is_empty());
    server.sql.execute_batch("ROLLBACK").unwrap();
    assert_eq!(request.join().unwrap().0, 404);

    let (events, span) = (events_with("nobody"), r#"transfer{from="ann" to="nobody" amount=7}"#);
    assert_eq!(events[0], format!("WARN {span}: retrying delay=1ms"));
    let last = [
        format!(r#"INFO {span}: loading name="ann""#),
        format!(r#"INFO {span}: loading name="nobody""#),
        format!("ERROR {span}: error=there is no account named nobody"),
    ];
    assert!(events.ends_with(&last), "{events:#?}");
}

#[test]
fn the_program_prints_its_address_and_its_spans_and_stops_at_an_interrupt() {
    struct Running(Child);

    impl Drop for Running {
        fn drop(&mut self) {
            _ = self.0.kill();
            _ = self.0.wait();
        }
    }

    let mut command = Command::new(env!("CARGO_BIN_EXE_service"));
    command.arg("0").arg(fresh_database("program")).stdout(Stdio::piped());
    let mut program = Running(command.spawn().unwrap());
    let mut lines = BufReader::new(program.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next().unwrap();
    let client = Client(first.strip_prefix("listening on ").unwrap().parse().unwrap());
    assert!(client.0.ip().is_loopback());
    assert_eq!(client.open("ann"), 201);
    assert!(lines.next().unwrap().starts_with("/open took "));
    if cfg!(unix) {
        let interrupt = format!("kill -INT {}", program.0.id());
        assert!(Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
        assert_eq!(lines.collect::<Vec<_>>(), ["stopped"]);
        assert!(program.0.wait().unwrap().success());
    }
}
