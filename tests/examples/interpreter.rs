use crate::{fails, succeeds};

const STRATEGIES: [&str; 3] = ["value", "name", "need"];

fn run(arguments: &[&str]) -> (i32, String, String) {
    crate::run("interpreter", arguments)
}

fn sample(name: &str) -> String {
    format!("{}/examples/interpreter/programs/{name}.lam", env!("CARGO_MANIFEST_DIR"))
}

fn file(name: &str, content: impl AsRef<[u8]>) -> String {
    let path = format!("{}/{name}.lam", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, content).unwrap();
    path
}

#[test]
fn each_construct_means_the_same_under_each_strategy() {
    for (source, output) in [
        ("1 + 2 * 3 - 8 / 2 / 2 - -7 % 4", "8"),
        ("if 1 + 1 < 3 then \"a\" + 1 + true + () else 0", "a1true()"),
        ("print (\"#\" == \"#\"); print (true == false); 2 == 1 + 1", "true\nfalse\ntrue"),
        ("(fun x y -> x - y) 5 3", "2"),
        ("let x = 1 in let f y = x + y in let x = 10 in f x", "11"),
        ("let rec power b n = if n == 0 then 1 else b * power b (n - 1) in power 2 10", "1024"),
        ("let rec f f = f + 1 in f 1", "2"),
        ("put (fun x -> x + 1); print get; get 1", "<function>\n2"),
        ("try (try throw 1 catch e -> throw (e + 1)) catch e -> e * 10", "20"),
        ("try 1 / 0 catch e -> print e; 5", "division by zero\n5"),
        ("print \"only this\" # the value is ()", "only this"),
    ] {
        for strategy in STRATEGIES {
            assert_eq!(run(&["--strategy", strategy, "-e", source]), succeeds(output), "{source}");
        }
    }
}

#[test]
fn the_strategy_decides_how_often_an_argument_runs() {
    let (doubled, ignored) = ("running the doubled argument", "running the ignored argument");
    let by_value = succeeds(&format!("{doubled}\n2\n{ignored}\n0\nticks: 2"));
    let program = sample("strategies");
    assert_eq!(run(&[&program]), by_value);
    assert_eq!(
        STRATEGIES.map(|strategy| run(&[&program, "--strategy", strategy])),
        [
            by_value,
            succeeds(&format!("{doubled}\n{doubled}\n3\n0\nticks: 2")),
            succeeds(&format!("{doubled}\n2\n0\nticks: 1")),
        ]
    );
}

#[test]
fn a_transactional_catch_undoes_puts_and_not_output() {
    let program = sample("account");
    assert_eq!(run(&[&program]), succeeds("cannot pay £50\nbalance: £30"));
    assert_eq!(run(&["--transactional", &program]), succeeds("cannot pay £50\nbalance: £100"));
    let nested = "try put 1; (try put 2; print get; throw () catch e -> ()); print get; throw () catch e -> get";
    assert_eq!(run(&["-e", nested]), succeeds("2\n2\n2"));
    assert_eq!(run(&["--transactional", "-e", nested]), succeeds("2\n1\n0"));
}

#[test]
fn a_syntax_error_gives_its_position_and_nothing_runs() {
    for (source, position, message) in [
        ("print 1;\nlet é = ) in é", "2:9", "expected an expression, found `)`"),
        ("(1 + 2 # open\n", "1:7", "expected `)`, found the end"),
        ("1 then", "1:3", "expected the end, found `then`"),
        ("let in = 1 in 2", "1:5", "expected a name, found `in`"),
        ("let rec f = 1 in f", "1:11", "expected a name, found `=`"),
        ("1.5", "1:2", "unexpected character '.'"),
        ("print \"a\n\"", "1:7", "this text has no closing `\"`"),
        (
            "9223372036854775808",
            "1:1",
            "expected a whole number below 2^63, found `9223372036854775808`",
        ),
        ("", "1:1", "expected an expression, found the end"),
    ] {
        assert_eq!(
            run(&["-e", source]),
            fails(1, &format!("-e:{position}: syntax error: {message}"))
        );
    }
}

#[test]
fn an_uncaught_exception_gives_its_position() {
    for (source, position, message) in [
        ("1;\n throw 7", "2:2", "7"),
        ("1 + y", "1:5", "`y` is not defined"),
        ("1 2", "1:1", "1 is not a function"),
        ("if 1 then 2 else 3", "1:1", "1 is neither true nor false"),
        ("1 + true", "1:3", "this operator cannot take 1 and true"),
        ("(-9223372036854775807 - 1) / -1", "1:28", "overflow"),
    ] {
        let expected = fails(1, &format!("-e:{position}: uncaught exception: {message}"));
        assert_eq!(run(&["-e", source]), expected);
    }
    assert_eq!(run(&["-e", "print 1; throw 2"]).1, "1\n");
}

#[test]
fn bad_arguments_are_refused_with_the_usage() {
    let (code, help, _) = run(&["--help"]);
    let usage = help.lines().next().unwrap();
    assert!(code == 0 && usage.starts_with("usage: interpreter"), "{help}");
    for (arguments, message) in [
        (&[][..], "there is no program"),
        (&["--lazy", "-e", "1"], "`--lazy` is not a flag"),
        (&["--strategy", "lazy", "-e", "1"], "`lazy` is not a strategy"),
        (&["-e", "1", "--strategy"], "`--strategy` needs a value"),
        (&["-e"], "`-e` needs a value"),
        (&["a.lam", "-e", "1"], "there is more than one program"),
    ] {
        assert_eq!(run(arguments), fails(2, &format!("{message}\n{usage}")));
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    for path in [&sample("missing"), env!("CARGO_MANIFEST_DIR")] {
        let (code, output, message) = run(&[path]);
        assert_eq!((code, &*output), (1, ""));
        assert!(message.starts_with(&format!("cannot read {path}: ")), "{message}");
    }
    for (name, bytes, position) in [
        ("latin-1", &b"1;\n\"\xa35\""[..], "2:2"),
        ("utf-16-unmarked", b"1\0", "1:2"),
        ("utf-16-cut", b"\xff\xfe1\x002", "1:2"),
    ] {
        let path = file(name, bytes);
        let message = format!("{path}:{position}: this byte is not text; save the file as UTF-8");
        assert_eq!(run(&[&path]), fails(1, &message));
    }
}

#[test]
fn encodings_and_line_endings_change_neither_output_nor_positions() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = ["# note", "print\u{a0}\"£𝄞\";", "\tthrow 1", ""].join(ending);
        let marked = format!("\u{feff}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        for bytes in
            [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), Vec::from(text), marked.into()]
        {
            let path = file("encoded", bytes);
            let message = format!("{path}:3:2: uncaught exception: 1\n");
            assert_eq!(run(&[&path]), (1, "£𝄞\n".into(), message));
        }
    }
}

#[test]
fn recursion_goes_a_hundred_thousand_deep() {
    // By name, reading `n` at depth `d` takes `d` steps, which is too slow at this depth.
    for strategy in ["value", "need"] {
        assert_eq!(run(&["--strategy", strategy, &sample("deep")]), succeeds("5000050000"));
    }
}

#[test]
fn source_nests_a_hundred_thousand_deep() {
    let nested = |open: &str, middle: &str, close: &str| {
        file("nested", [&open.repeat(100_000), middle, &close.repeat(100_000)].concat())
    };
    assert_eq!(run(&[&nested("1+(", "0", ")")]), succeeds("100000"));
    assert_eq!(run(&[&nested("let x=1 in ", "fun y -> x", "")]), succeeds("<function>"));
    assert_eq!(run(&["--transactional", &nested("try ", "throw 1", " catch e->e")]), succeeds("1"));
    let unclosed = nested("(", "1", "");
    let message = format!("{unclosed}:1:100002: syntax error: expected `)`, found the end");
    assert_eq!(run(&[&unclosed]), fails(1, &message));
}
