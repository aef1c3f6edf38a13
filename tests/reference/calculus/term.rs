//! Terms and substitution.

use std::fmt;
use std::rc::Rc;

pub type Name = Rc<str>;
pub type Term = Rc<Expr>;

/// The paper's syntax, and the data and `match` that its examples add.
#[derive(Debug)]
pub enum Expr {
    Value(Value),
    Var(Name),
    Lambda(Name, Term),
    Suspend(Term),
    Apply(Term, Term),
    Let(Name, Term, Term),
    Enact(Term),
    /// The clauses, the parameter and the handled expression.
    Handle(Clauses, Term, Term),
    /// Each arm is named after a constructor.
    Match(Term, Clauses),
}

/// A closed value.
#[derive(Clone, Debug)]
pub enum Value {
    Int(i32),
    Lambda(Name, Term),
    Suspension(Term),
    /// A constructor, a primitive or an operation, with the arguments that it has been given.
    Constant(Name, Rc<[Value]>),
}

pub type Clauses = Rc<[Clause]>;

/// `name variables… -> body`, in a handler or a `match`.
#[derive(Debug)]
pub struct Clause {
    pub name: Name,
    pub variables: Rc<[Name]>,
    pub body: Term,
}

impl Value {
    pub fn term(self) -> Term {
        Rc::new(Expr::Value(self))
    }
}

impl Clause {
    /// The body, with these values for the variables.
    pub fn instantiate(&self, values: &[Value]) -> Term {
        assert_eq!(self.variables.len(), values.len(), "arity of `{}`", self.name);
        let bindings = self.variables.iter().zip(values);
        bindings.fold(self.body.clone(), |body, (x, v)| substitute(&body, x, v))
    }
}

/// `e[x/v]`. Values are closed, so nothing can be captured.
pub fn substitute(e: &Term, x: &Name, v: &Value) -> Term {
    let go = |e: &Term| substitute(e, x, v);
    let unless = |shadowed: bool, e: &Term| if shadowed { e.clone() } else { go(e) };
    let each = |clauses: &Clauses| -> Clauses {
        let one = |Clause { name, variables, body }: &Clause| Clause {
            name: name.clone(),
            variables: variables.clone(),
            body: unless(variables.contains(x), body),
        };
        clauses.iter().map(one).collect()
    };
    Rc::new(match &**e {
        Expr::Var(y) if y == x => Expr::Value(v.clone()),
        Expr::Var(_) | Expr::Value(_) => return e.clone(),
        Expr::Lambda(y, body) => Expr::Lambda(y.clone(), unless(y == x, body)),
        Expr::Suspend(e) => Expr::Suspend(go(e)),
        Expr::Apply(f, argument) => Expr::Apply(go(f), go(argument)),
        Expr::Let(y, e, body) => Expr::Let(y.clone(), go(e), unless(y == x, body)),
        Expr::Enact(e) => Expr::Enact(go(e)),
        Expr::Handle(clauses, p, e) => Expr::Handle(each(clauses), go(p), go(e)),
        Expr::Match(e, arms) => Expr::Match(go(e), each(arms)),
    })
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, fields) = match self {
            Self::Int(n) => return write!(f, "{n}"),
            Self::Lambda(..) | Self::Suspension(_) => return f.write_str("<code>"),
            Self::Constant(name, fields) => (name, fields),
        };
        match (&**name, &**fields) {
            ("Unit", []) => f.write_str("()"),
            ("Nothing", []) => f.write_str("None"),
            ("Just", [x]) => write!(f, "Some({x})"),
            ("Pair", [x, y]) => write!(f, "({x}, {y})"),
            ("Nil", []) => f.write_str("[]"),
            ("Cons", [x, rest]) => match &rest.to_string()[1..] {
                "]" => write!(f, "[{x}]"),
                more => write!(f, "[{x}, {more}"),
            },
            _ => write!(f, "<{name}>"),
        }
    }
}
