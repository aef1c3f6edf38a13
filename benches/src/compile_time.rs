//! The time to build 200 functions of 10 awaits over 8 effects, with hop and as plain async code.

use crate::{Result, measure};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

const FUNCTIONS: usize = 200;
const AWAITS: usize = 10;
const EFFECTS: usize = 8;

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// The functions, and `all`, which calls each. `attribute` goes before each of them.
fn functions(attribute: &str) -> String {
    let mut source = each(FUNCTIONS, |f| {
        let awaits = each(AWAITS, |a| format!("x = op{}(x).await + {f};\n", (f + a) % EFFECTS));
        format!("{attribute} async fn f{f}(mut x: i64) -> i64 {{\n{awaits}x\n}}\n")
    });
    let calls = each(FUNCTIONS, |f| format!("x = f{f}(x).await;\n"));
    _ = writeln!(source, "{attribute} async fn all(mut x: i64) -> i64 {{\n{calls}x\n}}");
    source
}

fn with_hop(mode: &str) -> String {
    let effects = each(EFFECTS, |e| {
        format!(
            "effect! {{ E{e} {{ fn op{e}(x: i64) -> i64; }} }}\n\
             handler! {{ #[modes({mode})] fn h{e}<A>() handles E{e}: A -> A {{ op{e}(x), k => k.resume(pure(x + {e})) }} }}\n"
        )
    });
    let functions =
        functions(&format!("#[effectful({}; {mode})]", each(EFFECTS, |e| format!("E{e},"))));
    let handlers = each(EFFECTS, |e| format!(".handle(h{e}())"));
    format!(
        "use hop::prelude::*;\n{effects}{functions}fn main() {{ println!(\"{{}}\", all(0){handlers}.run()); }}\n"
    )
}

fn plain() -> String {
    let operations = each(EFFECTS, |e| format!("async fn op{e}(x: i64) -> i64 {{ x + {e} }}\n"));
    let poll = "std::pin::pin!(all(0)).poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))";
    format!("{operations}{}fn main() {{ println!(\"{{:?}}\", {poll}); }}\n", functions(""))
}

/// The seconds for plain async and for each of `modes`, with the dependencies built beforehand.
pub fn measure(modes: &[&str]) -> Result<(f64, Vec<f64>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let package = std::env::current_exe()?.with_file_name("compile-time");
    fs::create_dir_all(package.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"compile-time\"\nedition = \"2024\"\n\n[dependencies]\nhop-effects = {{ path = {root:?} }}\n\n[workspace]\n"
    );
    fs::write(package.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), package.join("Cargo.lock"))?;
    let build = |source: &str| -> Result<()> {
        fs::write(package.join("src/main.rs"), source)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--target-dir", "target"]).env("CARGO_INCREMENTAL", "0");
        let status = cargo.current_dir(&package).status()?;
        status
            .success()
            .then_some(())
            .ok_or_else(|| format!("the build in {} failed", package.display()).into())
    };
    build("fn main() {}")?;
    let time = |source: String| measure::least(|| build(&source));
    Ok((time(plain())?, modes.iter().map(|mode| time(with_hop(mode))).collect::<Result<_>>()?))
}
