//! The name that a user most likely meant.

/// The candidate closest to `wrong`, if any is close enough to be a slip of the keys.
pub(crate) fn nearest<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let length = wrong.chars().count();
    // Edit distance is quadratic, and nobody mistypes a name of hundreds of letters.
    if length > 100 {
        return None;
    }
    let most = (length + 1) / 3;
    candidates
        .into_iter()
        .filter(|name| name.chars().count().abs_diff(length) <= most)
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= most)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn offers_slips_and_not_strangers() {
        assert_eq!(nearest("sevrers", ["service", "servers"]), Some("servers"));
        assert_eq!(nearest("Desk", ["desk"]), Some("desk"));
        assert_eq!(nearest("x", ["t"]), None);
        assert_eq!(nearest("ward", ["desk"]), None);
    }
}
