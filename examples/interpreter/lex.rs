//! Cutting source text into tokens.

const KEYWORDS: &[&str] = &[
    "catch", "else", "false", "fun", "get", "if", "in", "let", "print", "put", "rec", "then",
    "throw", "true", "try",
];

/// Longer ones come first.
const SYMBOLS: &[&str] = &["->", "==", "=", "<", "+", "-", "*", "/", "%", "(", ")", ";"];

#[derive(Debug)]
pub struct SyntaxError {
    /// A byte offset into the source.
    pub at: usize,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number,
    /// Anything but a line break, between double quotes.
    Text,
    Name,
    /// A keyword or a symbol.
    Reserved,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
}

/// The last token is `End`, which stands right after the one before it.
pub fn tokens(source: &str) -> Result<Vec<Token<'_>>, SyntaxError> {
    let (mut tokens, mut rest) = (Vec::<Token>::new(), source.trim_start());
    while let Some(first) = rest.chars().next() {
        let at = source.len() - rest.len();
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let (kind, length) = if first == '#' {
            rest = rest[run(|c| c != '\n')..].trim_start();
            continue;
        } else if first == '"' {
            match rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"')) {
                Some(end) => (Kind::Text, end + 2),
                None => {
                    return Err(SyntaxError {
                        at,
                        message: "this text has no closing `\"`".into(),
                    });
                }
            }
        } else if first.is_alphanumeric() || first == '_' {
            let length = run(|c| c.is_alphanumeric() || c == '_');
            match KEYWORDS.contains(&&rest[..length]) {
                true => (Kind::Reserved, length),
                false if first.is_numeric() => (Kind::Number, length),
                false => (Kind::Name, length),
            }
        } else if let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
            (Kind::Reserved, symbol.len())
        } else {
            return Err(SyntaxError { at, message: format!("unexpected character {first:?}") });
        };
        tokens.push(Token { kind, text: &rest[..length], at });
        rest = rest[length..].trim_start();
    }
    let at = tokens.last().map_or(0, |last| last.at + last.text.len());
    tokens.push(Token { kind: Kind::End, text: "", at });
    Ok(tokens)
}
