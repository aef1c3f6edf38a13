use hop::prelude::*;

struct Vec<T>(Option<T>);

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = std::option::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

// It would be told that what the caller lent lasts for ever.
impl<T> FromIterator<&'static T> for Vec<&T> {
    fn from_iter<I: IntoIterator<Item = &'static T>>(items: I) -> Self {
        Self(items.into_iter().next())
    }
}

effect! { Wrap { fn wrap<A: 'static>(value: &A) -> Vec<&A>; } } //~ cannot be built from an iterator

fn main() {}
