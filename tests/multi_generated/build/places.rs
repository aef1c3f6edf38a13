//! Places and operands whose value or type depends on what surrounds an `.await`.

use crate::generator::{Generator, Kind};

impl Generator {
    /// An `i64` that reads a place before an operand that may change it.
    pub fn use_of_place(&mut self, depth: u32) -> String {
        let Some(name) = self.variable(Kind::Cursor) else {
            return format!("consume(guard({}), {})", self.serial(), self.number(depth));
        };
        let change = match self.below(6) {
            0 => format!("{name}.advance()"),
            1 => format!("roll(&mut {name}.position)"),
            2 if self.hides_returns => format!("bump!({name}.position)"),
            3 => format!("{{ ({name}.position, _) = (note(1), 2); 3 }}"),
            4 => format!("{{ if even(note(1)) {{ {name} = cursor(2); }} 3 }}"),
            _ => format!("{name}.score.get()"),
        };
        let later = format!("mix({change}, {})", self.number(depth));
        match self.below(6) {
            0 => format!("(({name}.position < {later}) as i64)"),
            1 => format!("{name}.position.min({later})"),
            2 => format!("{name}.mixed_with({later})"),
            3 => format!("mix({name}.position, {later})"),
            4 => format!("{name}.cells[index({})].max({later})", self.leaf()),
            _ => format!("apply_to_text(move |text| weigh(text.trim()) ^ {name}.sum(), {later})"),
        }
    }

    /// An `i64` from temporaries that are consumed, or whose end cannot be seen.
    pub fn use_of_temporary(&mut self, depth: u32) -> String {
        let (serial, number) = (self.serial(), self.number(depth));
        let value = match self.below(6) {
            0 => format!("guard({serial}).into_number({number})"),
            1 => format!("cursor({number}).advance()"),
            2 => format!("weigh(note({number}).to_string().trim())"),
            3 => format!("[note({number}), 2].iter().map(|n| n ^ 1).sum()"),
            4 => format!("weigh(&Box::new(note({number}).to_string()))"),
            _ => format!("cursor({serial}).cells[index({number})]"),
        };
        match self.below(3) {
            0 => format!("later({value}).await"),
            1 => format!("mix({value}, {})", self.leaf()),
            _ => format!("(match often_some({value}) {{ Some(_) => {}, _ => 0 }})", self.leaf()),
        }
    }

    /// A statement that writes to a part of the cursor `name`.
    pub fn change_of_place(&mut self, name: &'static str, depth: u32) -> String {
        let value = self.hiding(name, |this| this.number(depth));
        match self.below(7) {
            0 => format!("{name}.score.add(mix(roll(&mut {name}.position), {value}));"),
            1 => format!("{name}.score.add(mix({name}.score.get(), {value}));"),
            2 => format!(
                "{name}.score.add({{ let mut {name} = cursor(1); {name}.score = Score(2); mix({name}.sum(), {value}) }});"
            ),
            3 => format!("add_to(&mut {name}.score, {value});"),
            4 => format!("{name}.cells[index({})] ^= {value};", self.leaf()),
            5 => format!(
                "match ({name}.score) {{ Score(n) if even(later(n).await) => {{}} ref mut other => other.add(1) }}"
            ),
            _ => format!("{name}.position = {value};"),
        }
    }

    /// An `i64` from an operand that needs its expected type, or from a block of its own.
    pub fn coercion(&mut self, depth: u32) -> String {
        let (function, one, other) = match self.below(8) {
            0 => ("measure", "b\"one\"", "b\"other\""),
            1 => ("measure_if_any", "Some(b\"one\")", "Some(&[])"),
            2 => ("apply", "small", "triple"),
            3 => ("apply", "|n| n.min(5)", "triple"),
            4 => ("show", "Rc::new(1_u8)", "Rc::new(\"text\")"),
            5 => return format!("promoted(&(1 + 2), {})", self.number(depth)),
            _ if self.hides_returns => return self.nested_block(depth),
            _ => ("apply", "triple", "|n| n ^ 1"),
        };
        let branch = |this: &mut Self, value| {
            this.scoped(|g| format!("{{ {} {value} }}", g.statements(depth)))
        };
        let (condition, one, other) =
            (self.condition(depth), branch(self, one), branch(self, other));
        format!("{function}(if {condition} {one} else {other}, {})", self.leaf())
    }

    fn nested_block(&mut self, depth: u32) -> String {
        let seen = self.variable(Kind::Number).unwrap_or("1");
        let body = self.isolated(|this| {
            format!("{} Some(mix(seen, {}))", this.statements(depth), this.number(depth))
        });
        format!("susp! {{ let seen = {seen}; {body} }}.await?")
    }
}
