//! Random statements. They keep to what `docs/multi.md` says is dropped as in an `async fn`.

use crate::generator::{Generator, Kind};

impl Generator {
    pub fn statements(&mut self, depth: u32) -> String {
        (0..self.below(4)).map(|_| self.statement(depth)).collect::<Vec<_>>().join("\n")
    }

    pub fn block(&mut self, depth: u32) -> String {
        self.scoped(|this| format!("{{ {} }}", this.statements(depth)))
    }

    pub fn statement(&mut self, depth: u32) -> String {
        if !self.may_nest(depth) || self.below(5) < 2 {
            return self.simple_statement(depth.min(2));
        }
        let inner = depth - 1;
        match self.below(18) {
            0 => self.block(inner),
            12..15 => self.use_of_owner(inner),
            15..18 if self.hides_returns => self.use_of_macro(inner),
            1 => format!("if {}", self.conditional_block(inner)),
            2 => {
                let (first, second) =
                    (self.conditional_block(inner), self.conditional_block(inner));
                format!("if {first} else if {second} else {}", self.block(inner))
            }
            3 => self.match_on(inner, Self::block),
            4 => {
                let (name, count) = (self.name(), self.number(inner));
                let (label, body) = self.labelled(true, false, |this| {
                    this.declare(name, Kind::Number);
                    this.block(inner)
                });
                format!("{label}: for mut {name} in 0..small({count}) {body}")
            }
            5 => {
                let (label, rest) = self.labelled(true, false, |this| {
                    format!("{} {}", this.without_targets(|g| g.test(inner)), this.block(inner))
                });
                format!("{label}: while fuel() && {rest}")
            }
            6 => {
                let (name, value, exit) = (self.name(), self.number(inner), self.exit(inner));
                self.declare(name, Kind::Number);
                format!("let Some(mut {name}) = often_some({value}) else {exit};")
            }
            7 => {
                let name = self.name();
                let code = self.hiding(name, |this| {
                    let (condition, value) = (this.condition(inner), this.number(inner));
                    let otherwise = match this.below(2) {
                        0 => this.exit(inner),
                        _ => format!("{{ {name} = {}; }}", this.number(inner)),
                    };
                    format!("if {condition} {{ {name} = {value}; }} else {otherwise}")
                });
                self.declare(name, Kind::Number);
                format!("let mut {name}: i64; {code}")
            }
            8 => {
                let (name, serial) = (self.name(), self.serial());
                let between = self.hiding(name, |this| this.block(inner));
                self.declare(name, Kind::Unusable);
                format!("let {name} = guard({serial}); {between} drop({name});")
            }
            _ => format!("if {} {}", self.condition(inner), self.exit(inner)),
        }
    }

    fn conditional_block(&mut self, depth: u32) -> String {
        self.scoped(|this| format!("{} {}", this.test(depth), this.block(depth)))
    }

    fn simple_statement(&mut self, depth: u32) -> String {
        let (name, serial) = (self.name(), self.serial());
        let choice = self.below(16);
        let (kind, value) = match choice {
            0 | 1 => (Kind::Number, self.number(depth)),
            2 => (Kind::Text, self.text(depth)),
            3 | 4 => (Kind::Guard, format!("guard({serial})")),
            5 | 6 => (Kind::Holder, format!("holder({serial})")),
            7 | 8 => (Kind::Cursor, format!("cursor({})", self.number(depth))),
            _ => return self.use_of_variable(depth),
        };
        self.declare(name, kind);
        format!("let mut {name} = {value};")
    }

    fn use_of_variable(&mut self, depth: u32) -> String {
        let kind =
            [Kind::Number, Kind::Text, Kind::Guard, Kind::Holder, Kind::Cursor][self.below(5)];
        let Some(name) = self.variable(kind) else {
            return format!("note({});", self.number(depth));
        };
        match (kind, self.below(3)) {
            (Kind::Number, 0) => format!("{name} = {};", self.number(depth)),
            (Kind::Number, _) => format!("{name} ^= {};", self.number(depth)),
            (Kind::Text, 0) => format!("{name} = {};", self.text(depth)),
            // A borrow that has ended by the time of the next `.await`.
            (Kind::Text, 1) => {
                let view = ["chars()", "split('-').collect::<Vec<_>>()", "bytes()"][self.below(3)];
                let (serial, rest) = (self.serial(), self.leaf());
                format!(
                    "let view{serial} = {name}.{view}; view{serial}.touch(); {name}.push('v'); note({rest});"
                )
            }
            (Kind::Text, _) => {
                format!("{name}.push(digit({}));", self.hiding(name, |g| g.number(depth)))
            }
            (Kind::Cursor, _) => self.change_of_place(name, depth),
            (Kind::Holder, 0) => {
                // A variable may seem to carry a borrow, and the holder is then dropped early, with a warning.
                let leaf = self.hiding(name, Self::leaf);
                format!("{name}.push({});", if leaf.contains('(') { &leaf } else { "7" })
            }
            (Kind::Holder, 1) => format!("{name}.first.touch();"),
            (Kind::Holder, _) => format!("{name} = holder({});", self.serial()),
            (_, 0) => format!("{name}.touch();"),
            (_, 1) => format!("inspect(&{name});"),
            _ => format!("inspect(&{name}); {name} = guard({});", self.serial()),
        }
    }

    /// A block that diverges.
    fn exit(&mut self, depth: u32) -> String {
        self.scoped(|this| {
            let before = this.statements(depth);
            let choice = this.below(this.targets.len() * 3 + 2);
            let jump = match this.targets.get(choice / 3).cloned() {
                Some(target) if target.is_loop && choice.is_multiple_of(3) => {
                    format!("continue {}", target.label)
                }
                Some(target) => {
                    let is_innermost = target.is_loop && choice / 3 + 1 == this.targets.len();
                    let label = if is_innermost { "" } else { &target.label };
                    let value = target.has_value.then(|| format!("note({})", this.number(depth)));
                    format!("break {label} {}", value.unwrap_or_default())
                }
                None if choice.is_multiple_of(2) => format!("return Some({})", this.number(depth)),
                None => "fail().await".to_owned(),
            };
            format!("{{ {before} {jump}; }}")
        })
    }
}
