//! Writes random bodies, each once in the mode `once` and once in the mode `multi`.
//!
//! `HOP_SEED` and `HOP_PROGRAMS` choose other programs, and more of them.

mod expressions;
mod generator;
mod statements;

use std::path::PathBuf;
use std::{env, fs};

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("the setting should be a number"))
}

fn main() {
    let (seed, count) = (setting("HOP_SEED", 1), setting("HOP_PROGRAMS", 60));
    let (mut functions, mut table) = (String::new(), String::new());
    for index in 0..count {
        let body = generator::Generator::new(seed << 32 | index).body();
        for mode in ["once", "multi"] {
            functions += &format!(
                "#[effectful(Oracle; {mode})]\n\
                 async fn {mode}_{index}(mut a: i64) -> Option<i64> {{\n{body}\n}}\n"
            );
        }
        table += &format!(
            "Program {{ source: {body:?}, once: || once_{index}(1), multi: || multi_{index}(1) }},\n"
        );
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let code = format!("{functions}pub const PROGRAMS: &[Program] = &[\n{table}];\n");
    fs::write(folder.join("programs.rs"), code).expect("OUT_DIR should be writable");
}
