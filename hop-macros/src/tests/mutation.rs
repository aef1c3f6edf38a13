//! Whatever the input, a macro gives code or an error, and never panics.

use super::{Macro, is_refusal, tokens};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use std::panic::{AssertUnwindSafe, catch_unwind};

const ROUNDS: u64 = 400;

const BODY: &str = r#"{
    macro_rules! twice { ($e:expr) => { $e.await + $e.await }; }
    let (mut a, Some(b)) = (get::<u8>().await, x.y[0]) else { return Err(e)? };
    'outer: for item in items.iter().map(|i| susp! { i + ask().await }) {
        match item.await { 0 if flip().await => continue 'outer, n @ 1.. => a += n, _ => break }
    }
    while let Some(n) = pop().await && n > 0 { assert!(put(n).await == (), "{n} {}", a); }
    other!(a => <T as U>::f::<V>(b)?.await; async move { g().await });
    catch(susp!(move in _ => throw().await), pure(S { a, ..b })).await
}"#;

const CLONEABLE_BODY: &str = r#"{
    let (mut a, guard) = (get().await, self.lock());
    let Some(b) = x.y[flip().await as usize] else { return Err(e)? };
    'outer: for item in items.iter().map(|i| susp! { i + ask().await }) {
        match item.await { 0 if flip().await => continue 'outer, n @ 1.. => a += n, _ => break }
    }
    while let Some(n) = pop().await && n > 0 { assert!(put(n).await == (), "{n} {}", a); }
    let c = loop { if flip().await || b { break vec![get().await; 2] } };
    catch(susp! { throw().await }, pure(S { a, c: c.f(ask().await), ..b })).await
}"#;

const EFFECT: &str = r#"
    /// Doc.
    pub State<S: Clone, const N: usize = 1, Tag = ()> where S: Sized {
        fn get(#[implicit(S::clone)] copy: fn(&S) -> S) -> S where S: Clone;
        fn fail<'a>(why: &'a str, _: [u8; N]) -> !;
        fn all<A, B>(bodies: Vec<Susp<(A, u8)>>, or: Option<Result<A, B>>) -> Vec<A>;
        fn catch<A>(body: Susp<A>, f: impl FnOnce(Self, &u8) -> Susp<A> + Send) -> A;
        fn show<T: Any + Clone, U>(a: &impl Tr<S>, b: &mut U, f: impl Fn(&T)) -> &U where U: A + B;
    }
    #[cfg(test)] Empty {}
"#;

const HANDLER: &str = r#"
    #[modes(M in once, sendable, multi)]
    pub fn h<'a, S: Clone, A, R, M>(mut s: &S, #[implicit(0)] n: impl Copy) handles State<S>: A -> (A, S)
        uses Log, ..R latent Catch within 'a where A: 'a
    {
        get(), k => if n > 0 { k.resume(s, n, pure(s)) } else { log("").await; pure(None) },
        #[allow(unused)]
        put((a, _), line), mut k => susp! { let n = line.len(); k.resume(s, n, pure(())).await + n },
        catch(body, f), k => k.resume(s, Some(n), match f() {
            0 => body,
            _ => susp! { body.handle(h(s)).await; escape(susp! { n }).await },
        }),
        fail(), _ => { if n { return pure(1); } throw().await }
        return x => { log("").await; pure((x, s)) }
    }
"#;

/// Tokens to insert, besides copies of the input's own.
const EXTRA: &str = r#"await async move in _ self Self crate fn impl dyn return break k resume escape susp
    pure multi once uses within handles where r#type r#k 'a 'static '_ . .. , ; : :: ! ? # $ & | < > => -> =
    0 1.5 "{k} {" () [] {} __hop_hole __hop_await __hop_around __hop_moving __hop_multi __hop_enact"#;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }
}

fn all_trees(stream: TokenStream, found: &mut Vec<TokenTree>) {
    for tree in stream {
        found.push(tree.clone());
        if let TokenTree::Group(group) = tree {
            all_trees(group.stream(), found);
        }
    }
}

/// Changes the tree that `all_trees` finds after `skip` others.
fn mutate(
    stream: TokenStream,
    skip: &mut isize,
    pool: &[TokenTree],
    random: &mut Random,
) -> TokenStream {
    const DELIMITERS: [Delimiter; 4] =
        [Delimiter::Parenthesis, Delimiter::Brace, Delimiter::Bracket, Delimiter::None];
    let mut done = Vec::new();
    for tree in stream {
        *skip -= 1;
        if *skip != -1 {
            done.push(match tree {
                TokenTree::Group(group) => {
                    Group::new(group.delimiter(), mutate(group.stream(), skip, pool, random)).into()
                }
                other => other,
            });
            continue;
        }
        let (other, delimiter) =
            (pool[random.below(pool.len())].clone(), DELIMITERS[random.below(4)]);
        match (random.below(8), tree) {
            (0, _) => {}
            (1, _) => break,
            (2, tree) => done.extend([other, tree]),
            (3, tree) => done.insert(done.len().saturating_sub(1), tree),
            (4, TokenTree::Group(group)) => done.extend(group.stream()),
            (5, TokenTree::Group(group)) => done.push(Group::new(delimiter, group.stream()).into()),
            (4 | 5, tree) => done.push(Group::new(delimiter, tree.into()).into()),
            _ => done.push(other),
        }
    }
    done.into_iter().collect()
}

fn survives_mutations(which: Macro, source: &str, rounds: u64) {
    let original = tokens(source);
    let expansion = which.expand(original.clone());
    assert!(!is_refusal(&expansion), "{expansion}");

    let mut pool = Vec::new();
    all_trees(original.clone(), &mut pool);
    let size = pool.len();
    all_trees(tokens(EXTRA), &mut pool);
    let mut refused = 0;
    for seed in 0..rounds {
        let (mut random, mut input) = (Random(seed), original.clone());
        for _ in 0..=random.below(3) {
            input = mutate(input, &mut random.below(size).cast_signed(), &pool, &mut random);
        }
        let expansion = catch_unwind(AssertUnwindSafe(|| which.expand(input.clone())));
        let expansion = expansion.unwrap_or_else(|_| panic!("seed {seed} of {which:?}: {input}"));
        refused += u64::from(is_refusal(&expansion));
    }
    assert!(0 < refused && refused < rounds, "{refused} of {rounds} were refused");
}

#[test]
fn effect() {
    survives_mutations(Macro::Effect, EFFECT, ROUNDS);
}

#[test]
fn handler() {
    survives_mutations(Macro::Handler, HANDLER, ROUNDS);
}

#[test]
fn effectful() {
    let heading = "#[inline] pub async fn f<'a, T: Tr, R>(&mut self, (x, _): &'a (T, u8), #[cfg(a)] y: &impl Fn(&u8)) -> &T";
    survives_mutations(
        Macro::Effectful,
        &format!("(State<T>, ..R; sendable; crate = a::b) {heading} {BODY}"),
        ROUNDS,
    );
    survives_mutations(
        Macro::Effectful,
        &format!("(Log; multi) {heading} {CLONEABLE_BODY}"),
        ROUNDS,
    );
    survives_mutations(Macro::Effectful, &format!("(Log, ..R; multi) {heading};"), ROUNDS);
}

#[test]
fn effectful_of_several_modes() {
    for function in [
        "(Log; once, multi) fn<'a, T: ?Sized>(&mut self, y: &(impl Tr + 'a)) -> &T",
        "(..R; M in once, sendable) fn<R, M, const N: usize>((x, _): (impl Fn() -> S<M>, u8)) where R: Tr",
        "(; M in once, multi) fn<M>(mut self: Box<Self>, body: S<'_, M>) -> !",
    ] {
        let function = function.replace(" fn<", " #[doc = \"Doc.\"] pub async fn f<");
        let body = r#"{ static S: u8 = 0; let x = g(self).await; format!("{self}") }"#;
        survives_mutations(Macro::Effectful, &format!("{function} {body}"), ROUNDS);
    }
}

#[test]
fn susp() {
    survives_mutations(
        Macro::Susp,
        &format!("move in Log, State<u8>, ..R; once => {BODY}"),
        ROUNDS,
    );
    survives_mutations(Macro::Susp, &format!("in _; multi => {CLONEABLE_BODY}"), ROUNDS);
}

#[test]
fn row() {
    survives_mutations(
        Macro::Row,
        "Log, a::State<Vec<(u8, &'static str)>, Tag>, <T as U>::E, ..R",
        ROUNDS,
    );
}

#[test]
fn a_body_that_does_not_parse_leaves_its_item_and_its_tokens() {
    let function = Macro::Effectful
        .expand(tokens("(Log) pub async fn work(n: u8) -> u8 { log(n).await; n.half_ty. }"));
    let text = function.to_string();
    assert!(text.contains("pub fn work") && text.contains("n . half_ty . }"), "{text}");
    assert!(text.contains("__hop_await ! (0 , log (n))"), "{text}");

    let handler =
        Macro::Handler.expand(tokens("pub fn quiet<A>() handles Log: A -> A { log(_), k => k. }"));
    assert!(is_refusal(&handler) && handler.to_string().contains("pub fn quiet"), "{handler}");
}
