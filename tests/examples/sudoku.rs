use crate::{fails, run, succeeds};

const SOLUTION: &str = "\
425 683 719
619 275 843
738 149 526
153 798 462
897 462 135
246 531 978
981 327 654
374 956 281
562 814 397";

/// These cells, and then blanks.
fn starting(cells: &str) -> [String; 1] {
    [format!("{cells:.<81}")]
}

#[test]
fn solves_its_own_puzzle_and_one_that_is_given() {
    let expected = succeeds(&format!("{SOLUTION}\nThis is the only solution."));
    assert_eq!(run("sudoku", &[""; 0]), expected);
    assert_eq!(run("sudoku", &[SOLUTION.replace('5', ".").replacen('1', "0", 4)]), expected);
}

#[test]
fn an_empty_grid_is_filled_by_the_rules_without_trying_every_solution() {
    let (code, output, _) = run("sudoku", &starting(""));
    assert!(code == 0 && output.ends_with("There are other solutions.\n"), "{output}");
    let digits: Vec<_> = output.chars().filter(char::is_ascii_digit).collect();
    let groups: [fn(usize) -> usize; 3] = [|i| i / 9, |i| i % 9, |i| i / 27 * 3 + i % 9 / 3];
    for group_of in groups {
        for group in 0..9 {
            let mut seen: Vec<_> =
                (0..81).filter(|&i| group_of(i) == group).map(|i| digits[i]).collect();
            seen.sort();
            assert_eq!(String::from_iter(seen), "123456789", "{output}");
        }
    }
}

#[test]
fn clashing_clues_and_dead_ends_have_no_solution() {
    for cells in ["11", "1234567........9"] {
        assert_eq!(run("sudoku", &starting(cells)), fails(1, "There is no solution."));
    }
}

#[test]
fn a_malformed_puzzle_is_refused() {
    assert_eq!(run("sudoku", &["123"]), fails(2, "a puzzle has 81 cells, not 3"));
    assert_eq!(run("sudoku", &starting("x")), fails(2, "'x' is neither a digit nor `.`"));
}
