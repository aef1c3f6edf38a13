//! A recursive-descent parser. Its calls are suspensions, so nesting uses no native stack.
//!
//! ```text
//! sequence   = expression [";" sequence]
//! expression = "let" ["rec"] NAME {NAME} "=" sequence "in" sequence
//!            | "fun" NAME {NAME} "->" sequence
//!            | "try" sequence "catch" NAME "->" expression
//!            | "if" sequence "then" expression "else" expression
//!            | call {OPERATOR call}
//! call       = ("put" | "print" | "throw" | "-") atom | atom {atom}
//! atom       = NUMBER | TEXT | NAME | "true" | "false" | "get" | "(" [sequence] ")"
//! ```

use crate::eval::Value;
use crate::lex::{self, Kind, SyntaxError, Token};
use hop::effects::error::{self, Error, throw};
use hop::prelude::*;
use std::rc::Rc;

/// A node's place in its [`Program`].
pub type Id = usize;

#[derive(Clone)]
pub enum Node {
    Constant(Value),
    Variable(Rc<str>),
    Function(Rc<str>, Id),
    Call(Id, Id),
    Binary(Operator, Id, Id),
    If(Id, Id, Id),
    Sequence(Id, Id),
    Get,
    Put(Id),
    Print(Id),
    Throw(Id),
    /// The body, and a function that is called with what it throws.
    Try(Id, Id),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Equal,
    Less,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// Each operator with how tightly it binds.
const OPERATORS: &[(&str, Operator, u8)] = &[
    ("==", Operator::Equal, 1),
    ("<", Operator::Less, 1),
    ("+", Operator::Add, 2),
    ("-", Operator::Subtract, 2),
    ("*", Operator::Multiply, 3),
    ("/", Operator::Divide, 3),
    ("%", Operator::Remainder, 3),
];

/// Nodes with their byte offsets, children first. Unlike a tree of boxes, it is dropped in a loop.
pub struct Program(Vec<(Node, usize)>);

impl Program {
    pub fn root(&self) -> Id {
        self.0.len() - 1
    }

    pub fn node(&self, id: Id) -> (Node, usize) {
        self.0[id].clone()
    }
}

pub fn parse(source: &str) -> Result<Program, SyntaxError> {
    let mut parser = Parser { tokens: lex::tokens(source)?, next: 0, nodes: Vec::new() };
    parser.program().handle(error::to_result()).run()?;
    Ok(Program(parser.nodes))
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    nodes: Vec<(Node, usize)>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn take(&mut self, reserved: &str) -> bool {
        let found = self.peek().text == reserved;
        self.next += usize::from(found);
        found
    }

    fn add(&mut self, at: usize, node: Node) -> Id {
        self.nodes.push((node, at));
        self.nodes.len() - 1
    }

    fn expected(&self, wanted: &str) -> SyntaxError {
        let Token { kind, text, at } = self.peek();
        let found = if kind == Kind::End { "the end".into() } else { format!("`{text}`") };
        SyntaxError { at, message: format!("expected {wanted}, found {found}") }
    }

    #[effectful(Error<SyntaxError>)]
    async fn expect(&mut self, reserved: &str) {
        if !self.take(reserved) {
            throw(self.expected(&format!("`{reserved}`"))).await;
        }
    }

    #[effectful(Error<SyntaxError>)]
    async fn name(&mut self) -> Rc<str> {
        let token = self.peek();
        if token.kind != Kind::Name {
            throw(self.expected("a name")).await;
        }
        self.next += 1;
        token.text.into()
    }

    #[effectful(Error<SyntaxError>)]
    async fn program(&mut self) {
        self.sequence().await;
        if self.peek().kind != Kind::End {
            throw(self.expected("the end")).await;
        }
    }

    #[effectful(Error<SyntaxError>)]
    async fn sequence(&mut self) -> Id {
        let (first, at) = (self.expression().await, self.peek().at);
        if !self.take(";") {
            return first;
        }
        let node = Node::Sequence(first, self.sequence().await);
        self.add(at, node)
    }

    #[effectful(Error<SyntaxError>)]
    async fn expression(&mut self) -> Id {
        let at = self.peek().at;
        let node = if self.take("let") {
            let (recursive, name) = (self.take("rec"), self.name().await);
            let value =
                if recursive { self.recursive(&name).await } else { self.function("=").await };
            self.expect("in").await;
            let body = Node::Function(name, self.sequence().await);
            Node::Call(self.add(at, body), value)
        } else if self.take("fun") {
            Node::Function(self.name().await, self.function("->").await)
        } else if self.take("try") {
            let body = self.sequence().await;
            self.expect("catch").await;
            let name = self.name().await;
            self.expect("->").await;
            let recovery = Node::Function(name, self.expression().await);
            Node::Try(body, self.add(at, recovery))
        } else if self.take("if") {
            let condition = self.sequence().await;
            self.expect("then").await;
            let then = self.expression().await;
            self.expect("else").await;
            Node::If(condition, then, self.expression().await)
        } else {
            return self.binary(0).await;
        };
        self.add(at, node)
    }

    /// Any number of parameters, then `separator`, then the body.
    #[effectful(Error<SyntaxError>)]
    async fn function(&mut self, separator: &str) -> Id {
        let Token { kind, at, .. } = self.peek();
        if kind != Kind::Name {
            self.expect(separator).await;
            return self.sequence().await;
        }
        let node = Node::Function(self.name().await, self.function(separator).await);
        self.add(at, node)
    }

    /// Recursion needs no effect of its own, because a function can be passed to itself:
    /// `rec f x = e` is `(fun s -> s s) (fun s x -> let f = s s in e)`.
    #[effectful(Error<SyntaxError>)]
    async fn recursive(&mut self, name: &Rc<str>) -> Id {
        let at = self.peek().at;
        let (parameter, body) = (self.name().await, self.function("=").await);
        let itself = Rc::<str>::from("(itself)");
        let mut add = |node| self.add(at, node);
        let variable = add(Node::Variable(itself.clone()));
        let again = add(Node::Call(variable, variable));
        let body = if parameter == *name {
            body
        } else {
            let binding = add(Node::Function(name.clone(), body));
            add(Node::Call(binding, again))
        };
        let function = add(Node::Function(parameter, body));
        let maker = add(Node::Function(itself.clone(), function));
        let start = add(Node::Function(itself, again));
        add(Node::Call(start, maker))
    }

    /// Calls, joined by the operators that bind more tightly than `floor`.
    #[effectful(Error<SyntaxError>)]
    async fn binary(&mut self, floor: u8) -> Id {
        let mut left = self.call().await;
        while let Token { text, at, .. } = self.peek()
            && let Some(&(_, operator, level)) = OPERATORS.iter().find(|entry| entry.0 == text)
            && level > floor
        {
            self.next += 1;
            let node = Node::Binary(operator, left, self.binary(level).await);
            left = self.add(at, node);
        }
        left
    }

    #[effectful(Error<SyntaxError>)]
    async fn call(&mut self) -> Id {
        let at = self.peek().at;
        let node = if self.take("put") {
            Node::Put(self.atom().await)
        } else if self.take("print") {
            Node::Print(self.atom().await)
        } else if self.take("throw") {
            Node::Throw(self.atom().await)
        } else if self.take("-") {
            let zero = self.add(at, Node::Constant(Value::Number(0)));
            Node::Binary(Operator::Subtract, zero, self.atom().await)
        } else {
            let mut function = self.atom().await;
            while matches!(self.peek().kind, Kind::Number | Kind::Text | Kind::Name)
                || matches!(self.peek().text, "true" | "false" | "get" | "(")
            {
                let node = Node::Call(function, self.atom().await);
                function = self.add(at, node);
            }
            return function;
        };
        self.add(at, node)
    }

    #[effectful(Error<SyntaxError>)]
    async fn atom(&mut self) -> Id {
        let Token { kind, text, at } = self.peek();
        let node = match (kind, text) {
            (Kind::Number, _) => match text.parse() {
                Ok(number) => Node::Constant(Value::Number(number)),
                Err(_) => throw(self.expected("a whole number below 2^63")).await,
            },
            (Kind::Text, _) => Node::Constant(Value::Text(text.trim_matches('"').into())),
            (Kind::Name, _) => Node::Variable(text.into()),
            (_, "true" | "false") => Node::Constant(Value::Bool(text == "true")),
            (_, "get") => Node::Get,
            (_, "(") => {
                self.next += 1;
                if self.take(")") {
                    return self.add(at, Node::Constant(Value::Unit));
                }
                let inner = self.sequence().await;
                self.expect(")").await;
                return inner;
            }
            _ => throw(self.expected("an expression")).await,
        };
        self.next += 1;
        self.add(at, node)
    }
}
