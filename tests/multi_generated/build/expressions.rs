//! Random expressions.

use crate::generator::{Generator, Kind};

impl Generator {
    /// An `i64`.
    pub fn number(&mut self, depth: u32) -> String {
        if !self.may_nest(depth) {
            return self.leaf();
        }
        let inner = depth - 1;
        match self.below(31) {
            28..31 => self.use_of_temporary(inner),
            20..24 => self.use_of_place(inner),
            24..28 => self.coercion(inner),
            0 | 1 => format!("later({}).await", self.number(inner)),
            2 => format!("now({}).await", self.number(inner)),
            3 => format!("mix({}, {})", self.number(inner), self.number(inner)),
            4 => format!("(({}) ^ ({}))", self.number(inner), self.number(inner)),
            5 => format!("note({}).max({})", self.number(inner), self.number(inner)),
            6 => {
                let (first, second) = (self.number(inner), self.number(inner));
                format!("Pair {{ second: {second}, first: {first} }}.mixed()")
            }
            7 => format!("total(vec![{}, {}])", self.number(inner), self.number(inner)),
            8 => format!("weigh(&{})", self.text(inner)),
            9 => format!("(({}) as i64)", self.condition(inner)),
            10 if self.hides_returns => format!("rarely_none({})?", self.number(inner)),
            11 => format!("({})", self.value_block(inner)),
            12 | 13 => {
                let then = self.scoped(|g| format!("{} {}", g.test(inner), g.value_block(inner)));
                format!("(if {then} else {})", self.value_block(inner))
            }
            14 | 15 => format!("({})", self.match_on(inner, Self::number)),
            16 => {
                let (label, block) = self.labelled(false, true, |g| g.value_block(inner));
                format!("({label}: {block})")
            }
            17 => {
                let (label, body) = self.labelled(true, true, |g| {
                    format!("if !fuel() {{ break {}; }} {}", g.leaf(), g.statements(inner))
                });
                format!("({label}: loop {{ {body} }})")
            }
            18 => match self.variable(Kind::Number) {
                Some(name) => format!("mix({name}, {{ {name} ^= {}; {name} }})", self.leaf()),
                None => self.leaf(),
            },
            _ => self.leaf(),
        }
    }

    pub fn leaf(&mut self) -> String {
        let serial = self.serial();
        match (self.below(6), self.variable(Kind::Number)) {
            (0 | 1, Some(name)) => name.to_owned(),
            (2, _) => format!("now({serial}).await"),
            (3, _) => format!("later({serial}).await"),
            (4, _) if serial.is_multiple_of(3) => format!("note($sum * {serial})"),
            _ => format!("note({serial})"),
        }
    }

    /// A `String`.
    pub fn text(&mut self, depth: u32) -> String {
        let number = self.number(depth);
        match (self.below(3), self.variable(Kind::Text)) {
            (0, Some(name)) if name != "$a" => {
                format!("format!(\"{{{name}:.9}}{{}}\", note({number}))")
            }
            (1, Some(name)) => format!("{name}.clone()"),
            _ => format!("format!(\"{{}}-{{}}\", note({number}), note({}))", self.leaf()),
        }
    }

    /// A `bool`.
    pub fn condition(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match if self.may_nest(depth) { self.below(7) } else { 0 } {
            1 => format!("({} && {})", self.condition(inner), self.condition(inner)),
            2 => format!("({} || {})", self.condition(inner), self.condition(inner)),
            3 => format!("!{}", self.condition(inner)),
            4 => format!("(({}) < ({}))", self.number(inner), self.number(inner)),
            5 => format!("matches!(&small({}), &$low if {})", self.leaf(), self.condition(inner)),
            _ => format!("even({})", self.number(inner)),
        }
    }

    /// The condition of an `if` or a `while`, which may declare variables.
    pub fn test(&mut self, depth: u32) -> String {
        let mut tests = Vec::new();
        for _ in 0..=self.below(3) / 2 {
            if self.below(2) == 0 {
                tests.push(self.condition(depth));
            } else {
                let (name, value) = (self.name(), self.number(depth));
                tests.push(format!("let Some(mut {name}) = often_some({value})"));
                self.declare(name, Kind::Number);
            }
        }
        tests.join(" && ")
    }

    pub fn match_on(&mut self, depth: u32, arm: fn(&mut Self, u32) -> String) -> String {
        if self.below(4) == 0 {
            return self.match_on_alternatives(depth, arm);
        }
        let mut code = format!("match often_some({}) {{", self.number(depth));
        for _ in 0..self.below(3) {
            let (name, serial) = (self.name(), self.serial());
            let operation = ["now", "later"][self.below(2)];
            let guard = match self.below(4) {
                3 => format!("let Some(mut {name}) = often_some({operation}({name}).await)"),
                0 => format!("even(mix({name}, note({serial})))"),
                1 => format!("even({operation}({name}).await)"),
                _ => format!("even({name}) || even(mix({operation}({serial}).await, {name}))"),
            };
            code += &self.scoped(|this| {
                this.declare(name, Kind::Number);
                format!(" Some(mut {name}) if {guard} => {},", arm(this, depth))
            });
        }
        format!("{code} None => {}, _ => {} }}", arm(self, depth), arm(self, depth))
    }

    /// The guard is tried for each alternative that matches.
    fn match_on_alternatives(&mut self, depth: u32, arm: fn(&mut Self, u32) -> String) -> String {
        let (name, first, second) = (self.name(), self.number(depth), self.leaf());
        let pattern = match self.below(4) {
            0 => format!("(mut {name}, _) | (_, mut {name})"),
            1 => format!("(0 | 0..3, mut {name})"),
            2 => format!("(0 | 1, mut {name}) | (mut {name}, 1 | _)"),
            _ => format!("(0, mut {name}) | (1, mut {name})"),
        };
        let operation = ["now", "later"][self.below(2)];
        let guarded = self.scoped(|this| {
            this.declare(name, Kind::Number);
            format!("{pattern} if even({operation}({name}).await) => {}", arm(this, depth))
        });
        format!(
            "match (small({first}), small({second})) {{ {guarded}, _ => {} }}",
            arm(self, depth)
        )
    }

    fn value_block(&mut self, depth: u32) -> String {
        self.scoped(|this| format!("{{ {} {} }}", this.statements(depth), this.number(depth)))
    }
}
