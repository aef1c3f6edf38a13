use crate::{fails, run, succeeds};

#[test]
fn checks_its_own_program() {
    assert_eq!(run("typecheck", &[""; 0]), succeeds("side: Float\nline: Text\nbest: Text"));
}

#[test]
fn the_context_of_a_call_chooses_its_overload() {
    let program = [r#"a = (+ (read "1") 1)"#, r#"b = (+ (read "1") (let a 0.5 a))"#, "c = a"];
    assert_eq!(run("typecheck", &program), succeeds("a: Int\nb: Float\nc: Int"));
}

#[test]
fn each_mistake_is_reported_at_its_place() {
    let deep = format!("x = {}", "(+ ".repeat(500));
    for (line, message) in [
        (r#"x = (read "1")"#, "1:5: this call has more than one meaning"),
        ("x = (+ 1.0 true)", "1:12: expected Float, found Bool"),
        ("x = (+ 1 (if 2 3 4))", "1:14: expected Bool, found Int"),
        ("x = (sqrt (let y 1.0 z))", "1:22: `z` is not defined"),
        ("x = (sqrt)", "1:6: there is no `sqrt` with this number of arguments"),
        ("x = (let 1 2 3)", "1:10: expected a name"),
        ("x = (if true)", "1:5: `if` has three parts"),
        ("x = (+ 1", "1:9: expected an expression"),
        ("x = \"é", "1:5: this text has no end"),
        ("x = 1 2", "1:7: expected the end of the line"),
        ("x", "1:1: expected `name = expression`"),
        (&deep, "1:305: this is nested too deeply"),
    ] {
        assert_eq!(run("typecheck", &[line]), fails(1, message), "{line}");
    }
}

#[test]
fn it_goes_on_after_a_mistake() {
    let expected = (1, "a: Int\nc: Bool\n".into(), "2:11: expected Float, found Int\n".into());
    assert_eq!(run("typecheck", &["a = 1", "b = (sqrt a)", "c = (< a 2)"]), expected);
}
