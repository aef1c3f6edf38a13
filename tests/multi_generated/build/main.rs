//! Writes random bodies, each once as a plain `async fn` and once in the mode `multi`.
//!
//! `HOP_SEED`, `HOP_PROGRAMS` and `HOP_SIZE` choose other programs, more of them, and larger ones.

mod expressions;
mod generator;
mod owners;
mod places;
mod statements;

use std::path::PathBuf;
use std::{env, fs};

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("the setting should be a number"))
}

/// A function with `body`, made by a macro that gives the body its fragments.
fn function(attribute: &str, index: u64, body: &str) -> String {
    format!(
        "macro_rules! define_{index} {{ ($sum:expr, $low:pat, $a:ident, $label:lifetime) => {{\n\
         {attribute} pub async fn body_{index}(mut a: i64, (_, _kept): (Holder, Guard)) -> Option<i64> {{\n\
         {body}\n\
         }} }} }}\n\
         define_{index}!(1 + 2, 0 | 1, a, 'l1);\n"
    )
}

fn main() {
    let (seed, count) = (setting("HOP_SEED", 1), setting("HOP_PROGRAMS", 60));
    let size = setting("HOP_SIZE", 24);
    let (mut plain, mut multi, mut table) = (String::new(), String::new(), String::new());
    for index in 0..count {
        let body = generator::Generator::new(seed << 32 | index, size).body();
        plain += &function("", index, &body);
        // Beside another mode, a body is rewritten first and saves less.
        let modes = if index % 3 == 0 { "once, multi" } else { "multi" };
        multi += &function(&format!("#[effectful(Oracle; {modes})]"), index, &body);
        let call = format!("body_{index}(1, (holder(-1), guard(-2)))");
        table += &format!(
            "Program {{ source: {body:?}, plain: || Box::pin(plain::{call}), multi: || multi::{call}.widen() }},\n"
        );
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for (name, code) in [("plain", plain), ("multi", multi), ("table", format!("&[\n{table}]"))] {
        fs::write(folder.join(format!("{name}.rs")), code).expect("OUT_DIR should be writable");
    }
}
