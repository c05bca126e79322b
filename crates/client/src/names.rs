//! Finding a chain, a color or a collateral by the name that someone typed.

use unicode_normalization::UnicodeNormalization;

/// Whether a name and an id will do.
type Test<'a> = dyn Fn(&str, &str) -> bool + 'a;

/// Controls, bidirectional marks, line separators and spaces of no width.
pub fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
                | '\u{2060}'..='\u{2069}' | '\u{feff}'
        )
}

/// Whether two names differ only in letter case, spaces around them, or how accents are stored.
pub fn are_alike(a: &str, b: &str) -> bool {
    let fold = |name: &str| name.trim().to_lowercase().nfc().collect::<String>();
    fold(a) == fold(b)
}

/// The items that `text` can mean, given each one's name and id: those with exactly that name, or
/// else that id, or else a name that is alike. More than one is for the caller to refuse.
pub fn matching<T: Clone, Name: AsRef<str>>(
    items: impl IntoIterator<Item = T>,
    text: &str,
    describe: impl Fn(&T) -> (Name, String),
) -> Vec<T> {
    let items: Vec<_> = items.into_iter().map(|item| (describe(&item), item)).collect();
    let tests: [&Test; 3] =
        [&|name, _| name == text, &|_, id| id == text.trim(), &|name, _| are_alike(name, text)];
    let passing = |test: &Test| -> Vec<T> {
        let found = items.iter().filter(|((name, id), _)| test(name.as_ref(), id));
        found.map(|(_, item)| item.clone()).collect()
    };
    let found = tests.into_iter().map(passing).find(|found| !found.is_empty());
    found.filter(|_| !text.trim().is_empty()).unwrap_or_default()
}
