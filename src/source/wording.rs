//! Pieces that many messages share.

/// The known name that `name` is most likely a slip for.
pub(crate) fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let name = name.to_lowercase();
    let allowed = (name.len() / 3).clamp(usize::from(name.len() > 1), 2);
    let close =
        known.into_iter().filter(|known| name.len() < 100 && known.as_ref().len().abs_diff(name.len()) <= allowed);
    let scored =
        close.map(|known| (strsim::osa_distance(&name, &known.as_ref().to_lowercase()), known.as_ref().to_owned()));
    scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, known)| known)
}

/// The end of a message about an unknown name, which is empty if no known one is near.
pub(crate) fn suggestion<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    nearest(name, known).map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
