//! The paper's results and rules. `docs/paper.md` says which test belongs to which part of it.
#![forbid(unsafe_code)]

mod evaluation;
mod reduction;
mod typing;

#[path = "../../examples/paper/handlers.rs"]
mod handlers;
#[path = "../../examples/paper/lambda.rs"]
mod lambda;
#[path = "../../examples/paper/programs.rs"]
mod programs;
#[path = "../../examples/paper/results.rs"]
mod results;
#[path = "../../examples/paper/strategies.rs"]
mod strategies;

#[test]
fn the_example_gives_the_papers_results() {
    let expected: Vec<_> = include_str!("results.txt").lines().collect();
    assert_eq!(results::lines(), expected);
}
