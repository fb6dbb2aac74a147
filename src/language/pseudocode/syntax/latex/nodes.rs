//! Taking the arguments of a command.

use crate::source::{Node, NodeKind};

/// What is left of a stretch of nodes.
#[derive(Clone, Copy)]
pub(super) struct Nodes<'a>(pub &'a [Node]);

pub(super) fn character(node: &Node) -> Option<char> {
    if let NodeKind::Character { character, .. } = node.kind { Some(character) } else { None }
}

pub(super) fn is_command(node: &Node, name: &str) -> bool {
    matches!(&node.kind, NodeKind::Command(own) if own == name)
}

/// The characters, and the names of the commands that print letters.
pub(super) fn text_of(nodes: Nodes) -> String {
    let texts = nodes.map(|node| match &node.kind {
        NodeKind::Character { character, .. } => character.to_string(),
        NodeKind::Space => " ".into(),
        NodeKind::Group(inner) => text_of(Nodes(inner)),
        NodeKind::Keyword { printed, .. } => printed.clone(),
        NodeKind::Command(name) if name == "prime" => "'".into(),
        NodeKind::Command(name) if matches!(name.as_str(), "_" | "gcd" | "min" | "max") => name.clone(),
        NodeKind::Command(name) => match super::super::symbols::command(name, node.span) {
            super::Kind::Word(word) => word,
            super::Kind::Sign(sign) => sign.into(),
            _ => String::new(),
        },
        _ => String::new(),
    });
    texts.collect::<String>().trim().into()
}

impl<'a> Iterator for Nodes<'a> {
    type Item = &'a Node;

    fn next(&mut self) -> Option<&'a Node> {
        self.0.split_off_first()
    }
}

impl<'a> Nodes<'a> {
    /// Takes the next node but for spaces, if it passes the test.
    pub fn take_if(&mut self, test: impl FnOnce(&Node) -> bool) -> Option<&'a Node> {
        let mut ahead = *self;
        let next = ahead.find(|node| !matches!(node.kind, NodeKind::Space)).filter(|next| test(next))?;
        *self = ahead;
        Some(next)
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        self.take_if(|node| character(node) == Some(wanted)).is_some()
    }

    pub fn group(&mut self) -> Option<Nodes<'a>> {
        match &self.take_if(|node| matches!(node.kind, NodeKind::Group(_)))?.kind {
            NodeKind::Group(inner) => Some(Nodes(inner)),
            _ => None,
        }
    }

    /// What a group holds, or one node. A font takes its own argument along, as in `x_\text{old}`.
    pub fn argument(&mut self) -> Nodes<'a> {
        while self.0.first().is_some_and(|node| matches!(node.kind, NodeKind::Space | NodeKind::Clause)) {
            self.next();
        }
        if let Some(group) = self.group() {
            return group;
        }
        let is_font = |name: &str| name.starts_with("text") || name.starts_with("math") || name == "id";
        let length = match self.0 {
            [Node { kind: NodeKind::Command(name), .. }, Node { kind: NodeKind::Group(_), .. }, ..]
                if is_font(name) =>
            {
                2
            }
            all => all.len().min(1),
        };
        Nodes(self.0.split_off(..length).unwrap_or_default())
    }

    /// An argument in square brackets.
    pub fn optional(&mut self) -> Option<Nodes<'a>> {
        self.between('[', ']')
    }

    pub fn between(&mut self, open: char, close: char) -> Option<Nodes<'a>> {
        const LONGEST: usize = 1000;
        let mut ahead = *self;
        let mut inside = ahead.eat(open).then_some(ahead)?.take(LONGEST);
        let length = inside.position(|node| character(node) == Some(close))?;
        self.0 = &ahead.0[length + 1..];
        Some(Nodes(&ahead.0[..length]))
    }

    /// Skips a length such as `-6mu` or `1.5 em`.
    pub fn skip_length(&mut self) {
        while self.take_if(|node| character(node).is_some_and(|it| it.is_ascii_digit() || "+-.".contains(it))).is_some()
        {
        }
        if self.take_if(|node| matches!(node.kind, NodeKind::Command(_))).is_none() {
            (0..2).for_each(|_| _ = self.take_if(|node| character(node).is_some_and(char::is_alphabetic)));
        }
    }
}
