//! Backtracking on multi-shot continuations.
//!
//! [`solve`] reads as if each guess were right: it has no undo and no stack of its own. The handler
//! of `NonDet` copies the paused function, grid and all, for each other guess.
//!
//! ```text
//! cargo run --example sudoku [PUZZLE]    # 81 cells, row by row, with . or 0 for a blank
//! ```

use hop::effects::nondet::{self, NonDet, choose, fail};
use hop::prelude::*;
use std::fmt;
use std::process::ExitCode;

const PUZZLE: &str = "
    .2. .8. ..9
    6.. ... .4.
    .3. ... 52.
    ..3 7.. 4..
    8.. ... 1..
    ..6 ..1 ...
    ... 3.7 6..
    ... .5. ..1
    ..2 8.. 39.";

/// Row by row, with 0 for a blank.
#[derive(Clone)]
struct Grid([u32; 81]);

impl Grid {
    fn parse(text: &str) -> Result<Self, String> {
        let cells = text.chars().filter(|c| !c.is_whitespace()).map(|c| match c {
            '.' => Ok(0),
            _ => c.to_digit(10).ok_or(format!("{c:?} is neither a digit nor `.`")),
        });
        let cells = cells.collect::<Result<Vec<_>, _>>()?;
        let count = cells.len();
        cells.try_into().map(Self).map_err(|_| format!("a puzzle has 81 cells, not {count}"))
    }

    /// A set with bit `d` for each digit `d` that no other cell of this row, column or box has.
    fn allowed(&self, cell: usize) -> u32 {
        let (row, column) = (cell / 9, cell % 9);
        let corner = row / 3 * 27 + column / 3 * 3;
        let peers = (0..9).flat_map(|i| [row * 9 + i, i * 9 + column, corner + i / 3 * 9 + i % 3]);
        peers
            .filter(|&peer| peer != cell)
            .fold(0b11_1111_1110, |set, peer| set & !(1 << self.0[peer]))
    }

    fn has_clash(&self) -> bool {
        (0..81).any(|cell| self.0[cell] != 0 && self.allowed(cell) & 1 << self.0[cell] == 0)
    }

    /// The blank that allows the fewest digits, and those digits.
    fn tightest_blank(&self) -> Option<(usize, u32)> {
        let blanks = (0..81).filter(|&cell| self.0[cell] == 0);
        blanks.map(|cell| (cell, self.allowed(cell))).min_by_key(|(_, set)| set.count_ones())
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (cell, digit) in self.0.iter().enumerate() {
            let gap = match cell % 9 {
                8 => "\n",
                2 | 5 => " ",
                _ => "",
            };
            write!(f, "{digit}{gap}")?;
        }
        Ok(())
    }
}

#[effectful(NonDet; multi)]
async fn solve(mut grid: Grid) -> Grid {
    if grid.has_clash() {
        fail().await;
    }
    while let Some((cell, allowed)) = grid.tightest_blank() {
        let digit = choose((1..=9).filter(move |digit| allowed & 1 << digit != 0)).await;
        grid.0[cell] = digit;
    }
    grid
}

fn main() -> ExitCode {
    let given: String =
        std::env::args_os().skip(1).map(|part| part.to_string_lossy().into_owned()).collect();
    let grid = match Grid::parse(if given.is_empty() { PUZZLE } else { &given }) {
        Ok(grid) => grid,
        Err(message) => {
            eprintln!("{message}");
            return ExitCode::from(2);
        }
    };
    // The search is lazy: it stops at the second solution, however many there are.
    let mut solutions = nondet::iter(solve(grid));
    let Some(first) = solutions.next() else {
        eprintln!("There is no solution.");
        return ExitCode::FAILURE;
    };
    let verdict = match solutions.next() {
        Some(_) => "There are other solutions.",
        None => "This is the only solution.",
    };
    println!("{first}{verdict}");
    ExitCode::SUCCESS
}
