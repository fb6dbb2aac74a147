use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::latex::tokens::{Kind, Tokens};
use super::{Document, document};

/// Each block as `label:code`, without its margins and with single spaces.
fn blocks(name: &str, text: &str) -> Vec<String> {
    let shown = |block: &super::Block| {
        let mut code = text.to_owned();
        for margin in &block.margins {
            code.replace_range(margin.range(), &" ".repeat(margin.range().len()));
        }
        format!("{}:{}", block.label, code[block.span.range()].split_whitespace().collect::<Vec<_>>().join(" "))
    };
    document(name, text).unwrap().blocks.iter().map(shown).collect()
}

#[test]
fn tokens_are_those_of_tex() {
    use Kind::*;
    let tokens: Vec<_> = Tokens::new("\\if@é{#1##2}\\%% c\n  $$ $\n \n#%\n\n\\").map(|t| (t.kind, t.text)).collect();
    #[rustfmt::skip]
    assert_eq!(tokens, [
        (Word, "\\if"), (Character, "@"), (Character, "é"), (Open, "{"), (Parameter, "#1"), (Parameter, "##2"),
        (Close, "}"), (Symbol, "\\%"), (Comment, "% c\n  "), (MathShift, "$$"), (Space, " "), (MathShift, "$"),
        (Paragraph, "\n \n"), (Character, "#"), (Comment, "%"), (Paragraph, "\n\n"), (Character, "\\"),
    ]);
}

#[test]
fn a_fence_is_labelled_by_its_language_alone() {
    for (info, label) in [
        ("C++", "c++"),
        ("c#", "c#"),
        (" c\ttitle=x", "c"),
        ("{.pascal}", "pascal"),
        ("{#id .numberLines .c startFrom=3}", "c"),
        ("{code-block} c", "c"),
        ("c{1,3}", "c"),
        ("c:bits.c", "c"),
        ("c,ignore", "c"),
        ("c=", "c"),
        ("title=\"a.c\"", ""),
        ("Text", ""),
    ] {
        assert_eq!(blocks("a.md", &format!("```{info}\nx\n```\n")), [format!("{label}:x")], "{info}");
    }
}

#[test]
fn an_environment_is_labelled_by_the_options_in_force() {
    for (before, name, arguments, label) in [
        ("", "lstlisting", "[caption={[0, n), language=Go}, % why\n language = {[ISO]C++}]", "c++"),
        ("", "lstlisting", "[language={[x86]{C}}]", "c"),
        ("", "minted", "%\n[linenos]\n{C}", "c"),
        (r"\lstset{language=C}", "lstlisting", "", "c"),
        (r"\lstset{language=C}", "lstlisting", "[language={}]", ""),
        (r"\lstset{language=C}", "verbatim", "", ""),
        (r"\lstset{language=C}{\lstset{language=Go}}\begin{a}\lstset{language=Go}\end{a}", "lstlisting", "", "c"),
        (r"\AtBeginDocument{\lstset{language=C}}", "lstlisting", "", "c"),
        (r"\newcommand\go{\lstset{language=Go}}\newcommand\c{\lstset{language=C}}\c", "lstlisting", "", "c"),
        (r"\lstdefinestyle{a}{language=C}\lstdefinestyle{b}{style=a}", "lstlisting", "[style=b]", "c"),
        (r"\lstdefinestyle{a}{language=Go}\lstset{style=a}", "lstlisting", "[language=C]", "c"),
        (r"\lstnewenvironment{code}[1][]{\lstset{language=C,#1}}{}", "code", "[label=a]", "c"),
        (r"\lstnewenvironment{code}[3][]{\lstset{language=#3}}{}", "code", "{title}{C}", "c"),
        (r"\newminted{c}{linenos}", "ccode", "", "c"),
        (r"\newminted{c}{}", "ccode*", "{linenos}", "c"),
        (r"\newminted[code]{c}{}", "code", "", "c"),
        (r"\DefineVerbatimEnvironment{code}{Verbatim}{frame=single}", "code", "[numbers=left]", ""),
        (r"\newenvironment{code}{\VerbatimEnvironment\begin{minted}{c}}{\end{minted}}", "code", "", "c"),
        (r"\newenvironment{code}{\small\verbatim}{\endverbatim}", "code", "", ""),
    ] {
        let text = format!("{before}\\begin{{{name}}}{arguments}\nx\n\\end{{{name}}}");
        assert_eq!(blocks("a.tex", &text), [format!("{label}:x")], "{text}");
    }
}

#[test]
fn a_block_holds_its_code_and_nothing_of_the_document() {
    for (name, text, code) in [
        ("a.tex", "\\begin{lstlisting}\n[[nodiscard]] x\n\\end{lstlisting}", ":[[nodiscard]] x"),
        ("a.tex", "\\begin{lstlisting}[a] % why\nx % 2\n\\end{lstlisting}", ":x % 2"),
        ("a.tex", "\\begin{lstlisting}[escapechar=\\%]\nx %\\label{a}% y\n\\end{lstlisting}", ":x y"),
        ("a.tex", "\\begin{lstlisting}[escapeinside={(*@}{@*)}]\nx (*@\n\\label{a}@*) y\n\\end{lstlisting}", ":x y"),
        ("a.tex", "\\begin{minted}[escapeinside=||]{c}\nx |\\label{a}| y\n\\end{minted}", "c:x y"),
        ("a.tex", "\\begin{alltt}\n\\{ x \\}\n\\end{alltt}", ":{ x }"),
        ("a.md", "> - > ```\n>   > a >\n>   >\n>   > > b\n>   > ```\n", ":a > > b"),
        ("a.md", ">\t```\n>\ta\n>\t```\n", ":a"),
        ("a.md", "````\n```\na\n```\n````\n", ":``` a ```"),
        ("a.md", ">     a\n>     > b\n", ":a > b"),
    ] {
        assert_eq!(blocks(name, text), [code], "{text}");
    }
}

#[test]
fn indenting_makes_no_document() {
    assert!(document("a", "const a = 1;\n\n    var b: integer;\n").is_none());
}

fn assert_sound(text: &str, document: &Document) {
    let mut at = 0;
    for block in &document.blocks {
        assert!(at <= block.span.start && text.get(block.span.range()).is_some(), "{text:?}");
        for margin in &block.margins {
            assert!(block.span.start <= margin.start && margin.end <= block.span.end, "{text:?}");
            assert!(!text[margin.range()].contains('\n'), "{text:?}");
        }
        at = block.span.end;
    }
}

#[test]
fn deep_nesting_and_runaway_macros_end() {
    let doubling: String = ('a'..='y').zip('b'..).map(|(a, b)| format!("\\def\\{b}{b}{{\\{a}{a}\\{a}{a}}}")).collect();
    let doubling = format!("\\def\\aa{{\\drafttrue}}{doubling}\\zz");
    for (before, repeated) in [
        ("", "{"),
        ("", "\\iftrue"),
        ("\\def\\a{\\iftrue\\a\\fi\\a}", "\\a"),
        ("\\def\\a#1#2{#2}", "\\a x{"),
        (doubling.as_str(), " "),
        ("\\", "a"),
    ] {
        let text = format!("\\begin{{verbatim}}x\\end{{verbatim}}{before}{}", repeated.repeat(20_000));
        assert_eq!(blocks("a.tex", &text), [":x"]);
    }
    assert_eq!(blocks("a.md", &format!("{}```\n", "> ".repeat(20_000))), [":"]);
}

const LATEX_PIECES: &str = r"\begin{verbatim} \end{verbatim} \begin{lstlisting} \end{lstlisting} \begin{minted} \end{minted}
    \begin{alltt} \end{alltt} \begin{comment} \end{comment} \begin{a} \end{a} \begin \end \iffalse \iftrue \else \or \fi \if
    \ifx \ifnum \ifcase \ifa \atrue \unless \newif \let \def \def\a \def\a#1{ \newcommand \newenvironment{a} \lstset
    \lstnewenvironment{a} \newminted \a \a \verb \url \mintinline \csname \endinput \makeatletter \MakeShortVerb
    [escapechar=|] escapeinside= language= |\label| { { } } [ ] | % # #1 #2 \ @ = , - 0 1 é $ *";
const MARKDOWN_PIECES: &str = "``` ``` ```c ```` ~~~ > > - 1. <!-- --> <div> </div> ` --- a: é [a]: # \\";

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    let blanks = ["\n", "\n", "\n", "\n", "\n", " ", " ", "    ", "\t"];
    let pieces: Vec<_> = pieces.split_whitespace().chain(blanks).collect();
    prop::collection::vec(prop::sample::select(pieces), 0..60).prop_map(|pieces| pieces.concat())
}

/// Nested conditionals around blocks, and how many of those are shown.
fn conditionals() -> impl Strategy<Value = (String, usize)> {
    let block = Just((r"\begin{verbatim}1\end{verbatim}".to_owned(), 1));
    let prose = prop::sample::select(vec![r"$a \iff b$", r"\figurename ", "% \\fi\n", r"\ifthenelse{a}{b}{c}"]);
    let leaf = prop_oneof![block, prose.prop_map(|text| (text.to_owned(), 0))];
    let tests =
        vec![(r"\iftrue ", true), (r"\ifon ", true), (r"\ifoff ", false), (r"\ifnum 2<1 ", false), (r"\if0 ", false)];
    leaf.prop_recursive(5, 30, 2, move |inner| {
        let parts = (prop::sample::select(tests.clone()), any::<bool>(), inner.clone(), inner.clone(), inner);
        parts.prop_map(|((test, holds), is_negated, yes, no, after)| {
            let text =
                format!(r"{}{test}{}\else {}\fi {}", if is_negated { r"\unless" } else { "" }, yes.0, no.0, after.0);
            (text, after.1 + if holds != is_negated { yes.1 } else { no.1 })
        })
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1978), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_tokens_that_cover_it_and_blocks_within_it(latex in soup(LATEX_PIECES), markdown in soup(MARKDOWN_PIECES)) {
        prop_assert_eq!(&Tokens::new(&latex).map(|token| &latex[token.span.range()]).collect::<String>(), &latex);
        assert_sound(&latex, &document("a.tex", &latex).unwrap());
        assert_sound(&markdown, &document("a.md", &markdown).unwrap());
    }

    #[test]
    fn nested_conditionals_show_the_branches_that_hold((text, shown) in conditionals()) {
        let found = document("a.tex", &format!(r"\newif\ifon\ontrue\newif\ifoff {text}")).unwrap();
        prop_assert_eq!((found.blocks.len(), found.warnings.len()), (shown, 0));
    }
}
