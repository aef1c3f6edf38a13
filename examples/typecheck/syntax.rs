//! The syntax tree, which borrows from the source text, and its parser.

use std::fmt;

/// The parser, and dropping a tree, recurse on the native stack.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Text,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

pub struct Expr<'s> {
    /// Its part of the source.
    pub text: &'s str,
    pub kind: Kind<'s>,
}

pub enum Kind<'s> {
    Literal(Type),
    Name,
    If(Box<[Expr<'s>; 3]>),
    /// A name, its value, and the expression that uses it.
    Let(Box<[Expr<'s>; 3]>),
    Call(&'s str, Vec<Expr<'s>>),
}

#[derive(Clone)]
pub struct Diagnostic<'s> {
    /// The part of the source that is wrong.
    pub at: &'s str,
    pub problem: String,
}

impl<'s> Diagnostic<'s> {
    pub fn new(at: &'s str, problem: impl Into<String>) -> Self {
        Self { at, problem: problem.into() }
    }
}

/// Parses a line `name = expression`.
pub fn definition(line: &str) -> Result<(&str, Expr<'_>), Diagnostic<'_>> {
    let (name, mut rest) = line
        .split_once('=')
        .ok_or_else(|| Diagnostic::new(line, "expected `name = expression`"))?;
    let value = expression(&mut rest, 0)?;
    match rest.trim() {
        "" => Ok((name.trim(), value)),
        extra => Err(Diagnostic::new(extra, "expected the end of the line")),
    }
}

fn expression<'s>(rest: &mut &'s str, depth: usize) -> Result<Expr<'s>, Diagnostic<'s>> {
    let start = rest.trim_start();
    let Some(inside) = start.strip_prefix('(') else { return atom(start, rest) };
    if depth == DEEPEST {
        return Err(Diagnostic::new(&start[..1], "this is nested too deeply"));
    }
    let (head, mut parts) = (atom(inside.trim_start(), rest)?.text, Vec::new());
    while !rest.trim_start().starts_with(')') {
        parts.push(expression(rest, depth + 1)?);
    }
    *rest = &rest.trim_start()[1..];
    let text = &start[..start.len() - rest.len()];
    let three = |parts: Vec<_>| {
        parts.try_into().map_err(|_| Diagnostic::new(text, format!("`{head}` has three parts")))
    };
    let kind = match head {
        "if" => Kind::If(three(parts)?),
        "let" => Kind::Let(three(parts)?),
        _ => Kind::Call(head, parts),
    };
    Ok(Expr { text, kind })
}

fn atom<'s>(start: &'s str, rest: &mut &'s str) -> Result<Expr<'s>, Diagnostic<'s>> {
    let length = match start.strip_prefix('"') {
        Some(inside) => {
            inside.find('"').ok_or_else(|| Diagnostic::new(start, "this text has no end"))? + 2
        }
        None => start.find(|c: char| c.is_whitespace() || "()".contains(c)).unwrap_or(start.len()),
    };
    let text;
    (text, *rest) = start.split_at(length);
    let kind = match text {
        "" => return Err(Diagnostic::new(text, "expected an expression")),
        "true" | "false" => Kind::Literal(Type::Bool),
        _ if text.starts_with('"') => Kind::Literal(Type::Text),
        _ if text.parse::<i64>().is_ok() => Kind::Literal(Type::Int),
        _ if text.contains('.') && text.parse::<f64>().is_ok() => Kind::Literal(Type::Float),
        _ => Kind::Name,
    };
    Ok(Expr { text, kind })
}
