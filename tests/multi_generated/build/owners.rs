//! Statements that move values with destructors, and macros that declare things.

use crate::generator::{Generator, Kind};

impl Generator {
    /// Moves a guard or a holder, on some paths or on all.
    pub fn use_of_owner(&mut self, depth: u32) -> String {
        let kind = [Kind::Guard, Kind::Holder][self.below(2)];
        let make = if kind == Kind::Guard { "guard" } else { "holder" };
        let Some(name) = self.own_variable(kind) else {
            return match self.below(3) {
                0 => self.loop_over_guards(depth),
                _ => {
                    let (name, serial) = (self.name(), self.serial());
                    self.declare(name, kind);
                    format!("let mut {name} = {make}({serial}); {}", self.use_of_owner(depth))
                }
            };
        };
        self.declare(name, Kind::Unusable);
        let branch = |this: &mut Self| {
            let last_use = match this.below(5) {
                0 => format!("drop({name});"),
                1 => format!("{name}.finish();"),
                2 => format!("{name}.touch();"),
                3 => format!("(0..1).for_each(|_| {name}.touch());"),
                _ => String::new(),
            };
            let [before, after] = [(); 2]
                .map(|()| if this.below(3) == 0 { this.block(depth) } else { String::new() });
            format!("{{ {before} {last_use} {after} }}")
        };
        let mut code = match self.below(4) {
            0 => branch(self),
            1 => format!("if {} {}", self.condition(depth), branch(self)),
            2 => format!("if {} {} else {}", self.condition(depth), branch(self), branch(self)),
            _ => {
                let (value, arms) = (self.leaf(), [branch(self), branch(self), branch(self)]);
                format!(
                    "match small({value}) {{ 0 => {} 1 => {} _ => {} }}",
                    arms[0], arms[1], arms[2]
                )
            }
        };
        if self.below(3) == 0 {
            code += &format!(" {} {name} = {make}({});", self.block(depth), self.serial());
            self.declare(name, kind);
        }
        code
    }

    fn loop_over_guards(&mut self, depth: u32) -> String {
        let (name, first, second) = (self.name(), self.serial(), self.serial());
        let (label, body) = self.labelled(true, false, |this| {
            this.declare(name, Kind::Guard);
            this.block(depth)
        });
        let end = ["", "break;"][self.below(2)];
        format!("{label}: for mut {name} in [guard({first}), guard({second})] {{ {body} {end} }}")
    }

    pub fn use_of_macro(&mut self, depth: u32) -> String {
        let (name, serial) = (self.name(), self.serial());
        match (self.below(4), self.variable(Kind::Number)) {
            (0, Some(name)) => {
                let rest = self.hiding(name, |this| this.block(depth));
                format!("{{ bind!({name} = note({serial})); note({name}); {rest} }}")
            }
            (1, Some(name)) => {
                let between = self.block(depth);
                format!(
                    "macro_rules! m{serial} {{ () => {{ {name} ^= 3 }} }} m{serial}!(); {between} m{serial}!();"
                )
            }
            (2, _) => {
                let value = self.number(depth);
                self.declare(name, Kind::Number);
                format!(
                    "let N = {value}; if let Some(N) = often_some(note(N)) {{ later(N).await; }} let mut {name} = N;"
                )
            }
            (3, Some(name)) if serial.is_multiple_of(2) => format!("report!({name});"),
            _ => format!("defer!({serial});"),
        }
    }
}
