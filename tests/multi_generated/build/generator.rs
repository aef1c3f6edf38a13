//! The state of the generator: its random numbers, and what is in scope.

/// Few names make much shadowing. The last is spelled like the first, with another hygiene.
const NAMES: [&str; 5] = ["a", "b", "c", "d", "$a"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number,
    Text,
    /// It has a `Drop` of its own.
    Guard,
    /// It only holds something that has.
    Holder,
    /// It is `Copy`, and has fields and `&mut self` methods.
    Cursor,
    /// Moved, or not yet assigned. It still hides an outer variable of its name.
    Unusable,
}

#[derive(Clone)]
pub struct Target {
    pub label: String,
    pub is_loop: bool,
    pub has_value: bool,
}

pub struct Generator {
    random: u64,
    budget: u64,
    serial: u32,
    variables: Vec<(&'static str, Kind)>,
    /// Where those of the innermost scope start.
    scope: usize,
    /// How many labels are in scope, whether or not they may be jumped to.
    labels: usize,
    pub targets: Vec<Target>,
    /// Whether it may use `?` and unknown macros. A body without them becomes another kind of machine.
    pub hides_returns: bool,
}

impl Generator {
    /// `size` is how many constructs the body has, roughly.
    pub fn new(seed: u64, size: u64) -> Self {
        let variables = vec![("a", Kind::Number)];
        let (targets, hides_returns) = (Vec::new(), !seed.is_multiple_of(3));
        Self {
            random: seed,
            budget: size,
            serial: 0,
            variables,
            scope: 0,
            labels: 0,
            targets,
            hides_returns,
        }
    }

    pub fn body(mut self) -> String {
        let mut statements = Vec::new();
        while self.budget > 0 {
            statements.push(self.statement(3));
        }
        format!("{}\nSome({})", statements.join("\n"), self.sum_of_variables())
    }

    /// SplitMix64.
    pub fn below(&mut self, limit: usize) -> usize {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.random;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % limit as u64) as usize
    }

    /// Whether there is room for a construct with parts.
    pub fn may_nest(&mut self, depth: u32) -> bool {
        self.budget = self.budget.saturating_sub(1);
        depth > 0 && self.budget > 0
    }

    /// A number that tells one place in the body from the others.
    pub fn serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    pub fn name(&mut self) -> &'static str {
        NAMES[self.below(NAMES.len())]
    }

    pub fn declare(&mut self, name: &'static str, kind: Kind) {
        self.variables.push((name, kind));
    }

    fn visible(&self, kind: Kind) -> Vec<&'static str> {
        let kind_of = |name| self.variables.iter().rfind(|(declared, _)| *declared == name);
        NAMES.into_iter().filter(|&name| kind_of(name).is_some_and(|v| v.1 == kind)).collect()
    }

    pub fn variable(&mut self, kind: Kind) -> Option<&'static str> {
        let visible = self.visible(kind);
        (!visible.is_empty()).then(|| visible[self.below(visible.len())])
    }

    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, self.variables.len());
        let code = generate(self);
        self.variables.truncate(std::mem::replace(&mut self.scope, outer));
        code
    }

    /// A variable of the innermost scope, which no loop can move twice.
    pub fn own_variable(&mut self, kind: Kind) -> Option<&'static str> {
        let is_own = |this: &Self, name| this.variables[this.scope..].iter().any(|v| v.0 == name);
        self.variable(kind).filter(|&name| is_own(self, name))
    }

    /// Generates code for a block of its own, which can neither change a variable nor jump out.
    pub fn isolated<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.variables);
        let scope = std::mem::take(&mut self.scope);
        let code = self.without_targets(generate);
        (self.variables, self.scope) = (outer, scope);
        code
    }

    /// Generates code that cannot name `name`.
    pub fn hiding<T>(&mut self, name: &'static str, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.declare(name, Kind::Unusable);
            generate(this)
        })
    }

    /// Generates code that cannot jump out of itself, other than by returning.
    pub fn without_targets<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.targets);
        let code = generate(self);
        self.targets = outer;
        code
    }

    /// Gives a new label, and code that may jump to it.
    pub fn labelled(
        &mut self,
        is_loop: bool,
        has_value: bool,
        generate: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        // The first two differ only in hygiene.
        let label = match self.labels {
            0 => "$label".to_owned(),
            depth => format!("'l{depth}"),
        };
        self.targets.push(Target { label: label.clone(), is_loop, has_value });
        self.labels += 1;
        let code = self.scoped(generate);
        self.labels -= 1;
        self.targets.pop();
        (label, code)
    }

    fn sum_of_variables(&self) -> String {
        let numbers = self.visible(Kind::Number).into_iter().map(str::to_owned);
        let texts = self.visible(Kind::Text).into_iter().map(|name| format!("weigh(&{name})"));
        let cursors = self.visible(Kind::Cursor).into_iter().map(|name| format!("{name}.sum()"));
        numbers
            .chain(texts)
            .chain(cursors)
            .fold("0".to_owned(), |sum, term| format!("mix({sum}, {term})"))
    }
}
