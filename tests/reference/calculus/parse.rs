//! Reads the paper's notation.
//!
//! ```text
//! e ::= \x. e | let x = e in e | e; e | match a { C } | handle { C } a a | a a …
//! a ::= x | 7 | (e) | {e} | a!
//! C ::= name x … -> e, …
//! ```

use super::term::{Clause, Clauses, Expr, Name, Term, Value};
use std::collections::HashMap;
use std::iter::Peekable;
use std::rc::Rc;

/// A sequence of `def name x … = e`.
pub fn definitions(source: &str) -> HashMap<Name, Term> {
    let (mut parser, mut all) = (Parser::new(source), HashMap::new());
    while parser.0.peek().is_some() {
        parser.expect("def");
        let (name, variables) = (parser.name(), parser.names_until("="));
        let lambda = |body, x| Rc::new(Expr::Lambda(x, body));
        all.insert(name, variables.into_iter().rev().fold(parser.expression(), lambda));
    }
    all
}

pub fn expression(source: &str) -> Term {
    let mut parser = Parser::new(source);
    let e = parser.expression();
    assert_eq!(parser.0.next(), None, "in {source}");
    e
}

struct Parser<'a>(Peekable<std::vec::IntoIter<&'a str>>);

impl<'a> Parser<'a> {
    fn new(source: &'a str) -> Self {
        let is_punctuation = |c| "(){}!,;.\\".contains(c);
        let tokens = source
            .lines()
            .filter(|line| !line.starts_with('#'))
            .flat_map(str::split_whitespace)
            .flat_map(|word| word.split_inclusive(is_punctuation))
            .flat_map(|piece| {
                <[_; 2]>::from(piece.split_at(piece.trim_end_matches(is_punctuation).len()))
            })
            .filter(|token| !token.is_empty());
        Self(tokens.collect::<Vec<_>>().into_iter().peekable())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.next_if_eq(&token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.0.next(), Some(token));
    }

    fn name(&mut self) -> Name {
        self.0.next().expect("a name").into()
    }

    fn names_until(&mut self, end: &str) -> Vec<Name> {
        std::iter::from_fn(|| (!self.eat(end)).then(|| self.name())).collect()
    }

    fn expression_until(&mut self, end: &str) -> Term {
        let e = self.expression();
        self.expect(end);
        e
    }

    fn expression(&mut self) -> Term {
        Rc::new(if self.eat("\\") {
            let x = self.name();
            self.expect(".");
            Expr::Lambda(x, self.expression())
        } else if self.eat("let") {
            let x = self.name();
            self.expect("=");
            Expr::Let(x, self.expression_until("in"), self.expression())
        } else if self.eat("match") {
            Expr::Match(self.atom(), self.clauses())
        } else if self.eat("handle") {
            Expr::Handle(self.clauses(), self.atom(), self.atom())
        } else {
            let mut e = self.atom();
            while self
                .0
                .peek()
                .is_some_and(|next| !matches!(*next, ")" | "}" | "," | ";" | "in" | "def"))
            {
                e = Rc::new(Expr::Apply(e, self.atom()));
            }
            if !self.eat(";") {
                return e;
            }
            Expr::Let("_".into(), e, self.expression())
        })
    }

    fn atom(&mut self) -> Term {
        let mut e = match self.0.next().expect("an expression") {
            "(" => self.expression_until(")"),
            "{" => Rc::new(Expr::Suspend(self.expression_until("}"))),
            word => {
                Rc::new(word.parse().map_or(Expr::Var(word.into()), |n| Expr::Value(Value::Int(n))))
            }
        };
        while self.eat("!") {
            e = Rc::new(Expr::Enact(e));
        }
        e
    }

    fn clauses(&mut self) -> Clauses {
        self.expect("{");
        let mut clauses = Vec::new();
        while !self.eat("}") {
            let (name, variables) = (self.name(), self.names_until("->").into());
            clauses.push(Clause { name, variables, body: self.expression() });
            self.eat(",");
        }
        clauses.into()
    }
}
