//! Listings inside LaTeX and Markdown.

use crate::common::{Folder, Ran, fed};

const LATEX: &str = r"\documentclass{article} 100\% % \begin{verbatim}
\begin{lstlisting}[language=C]
int f(int x) { return x; }
\end{lstlisting}
\begin{verbatim}
$ wordram run paper.tex
\end{verbatim}
\begin{lstlisting}[caption={A [first] one}, language={[Borland6]Pascal}]
function double(x: integer): integer; begin double := 2 * x end;
\end{lstlisting}
\begin{minted}[linenos]{pascal}
1 function ratio(x: integer): integer;
2 begin ratio := double(x) div (x - 1) end;
\end{minted}
";

const MARKDOWN: &str = "# Notes
```js
function ratio(x) { return 0 }
```
```pascal
x := x and (x - 1)
```

~~~
function double(x: integer): integer; begin double := 2 * x end;
~~~
````delphi
function ratio(x: integer): integer; begin ratio := double(x) div (x - 1) end;
````
";

#[test]
fn a_document_is_read_by_its_own_line_numbers() {
    let folder =
        Folder::with(&[("a.tex", LATEX.as_bytes()), ("a.md", MARKDOWN.as_bytes()), ("a.txt", MARKDOWN.as_bytes())]);
    for name in ["a.tex", "a.md", "a.txt"] {
        let ran = folder.wordram(&format!("run {name} 3 -q"));
        assert_eq!((ran.output(), ran.stderr.as_str()), ("3\n", ""));
        assert_eq!(folder.wordram(&format!("run {name} 3 -q --entry double")).output(), "6\n");
        folder.wordram(&format!("run {name} 1")).fails(3, &[&format!("{name}:13:")]);
        folder.wordram(&format!("run {name} 1 --entry duoble")).fails(2, &["did you mean `double`"]);
    }
}

#[test]
fn a_broken_listing_in_a_document_is_never_passed_over_in_silence() {
    let broken = format!("{MARKDOWN}```\nfunction last(x: integer): integer; begin last := x / 2 end;\n```\n");
    fed("run - 3", &broken).fails(0, &["warning", "passed over"]);
    fed("run - 3 --entry last", &broken).fails(2, &["write `div`"]);
    fed("run -", "Prose.\n```sh\nmake all\n```\n").fails(2, &["holds no listing"]);
}

#[test]
fn a_listing_that_the_reader_does_not_see_is_not_read() {
    let old = "function ratio(x: integer): integer; begin ratio := 99 end;";
    let verbatim = format!("\\begin{{verbatim}}\n{old}\n\\end{{verbatim}}\n");
    for document in [
        format!("{LATEX}\\iffalse\n{verbatim}\\fi\n"),
        format!("{LATEX}\\begin{{comment}}\n{verbatim}\\end{{comment}}\n"),
        format!("{LATEX}\\end{{document}}\n{verbatim}"),
        format!("{MARKDOWN}<!--\n```pascal\n{old}\n```\n-->\n"),
    ] {
        assert_eq!(fed("run - 3 -q", document).output(), "3\n");
    }
}

/// A document in which `NEW` is a listing that gives 1, and `OLD` one that gives 2. In LaTeX they are
/// environments, and `CODE` is the first one's bare code.
fn run(name: &str, sketch: &str) -> Ran {
    let code = |value| format!("function f: integer; begin f := {value} end;");
    let listing = |value| match name {
        "a.tex" => format!("\n\\begin{{verbatim}}\n{}\n\\end{{verbatim}}\n", code(value)),
        _ => code(value),
    };
    let text = sketch.replace("NEW", &listing(1)).replace("OLD", &listing(2)).replace("CODE", &code(1));
    Folder::with(&[(name, text.as_bytes())]).wordram(&format!("run {name} -q"))
}

#[track_caller]
fn run_the_new_listing(name: &str, sketches: &[&str]) {
    for sketch in sketches {
        let ran = run(name, sketch);
        assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("1\n", ""), "{sketch}");
    }
}

#[test]
fn only_the_branch_that_tex_takes_is_read() {
    run_the_new_listing(
        "a.tex",
        &[
            r"NEW \iffalse see \figurename~1 OLD \fi",
            r"OLD \iffalse old \else NEW \fi",
            r"\iftrue NEW \else OLD \fi",
            r"NEW \iffalse \ifx ab \else \fi \ifpdf \fi OLD \fi",
            r"\iffalse $a \iff b$ \ifthenelse{a}{b}{c} \iftoggle{a}{b}{c} \newif\ifnew \fi NEW",
            "NEW \\iffalse % \\fi\n OLD \\fi",
            r"OLD \let\ifdraft\iffalse NEW",
            r"\let\ifdraft=\iffalse NEW \ifdraft OLD \fi",
            r"\expandafter\let\csname ifdraft\endcsname\iffalse NEW \ifdraft OLD \fi",
            r"\newif\ifdraft NEW \ifdraft{\bf Draft} OLD \fi",
            r"\newif\iflong \longtrue \iflong NEW \else OLD \fi",
            r"\newif\iflong {\longtrue} NEW \iflong OLD \fi",
            r"\newif\iflong {\global\longtrue} \iflong NEW \else OLD \fi",
            r"\newboolean{long}\setboolean{long}{true} \iflong NEW \else OLD \fi",
            r"\makeatletter\newif\if@long\@longtrue \if@long NEW \else OLD \fi",
            r"NEW \if0 OLD \fi",
            r"\def\long{1} \if\long1 NEW \else OLD \fi",
            r"NEW \unless\iftrue OLD \fi",
            r"\newcommand{\version}{2} \ifnum\version>1 NEW \else OLD \fi",
            r"\ifcase 1 OLD \or NEW \or OLD \else OLD \fi",
            r"\def\a{x}\def\b{y} \ifdefined\a NEW \fi \ifx\a\b OLD \fi \ifx\a\undefined OLD \fi",
            r"\newcommand{\hide}{\iffalse} NEW \hide OLD \fi",
        ],
    );
}

#[test]
fn quoted_latex_does_nothing() {
    run_the_new_listing(
        "a.tex",
        &[
            r"use \verb|\begin{verbatim}| here NEW",
            r"OLD \verb*+\iffalse+ \string\iffalse NEW",
            r"OLD \lstinline[language=TeX]!\end{document}! \lstinline{\iffalse} NEW",
            r"OLD \mintinline{tex}{\iffalse} \mintinline{tex}|\endinput| NEW",
            r"NEW \url{a%20b} \iffalse OLD \fi",
            r"OLD \MakeShortVerb{\|} |\iffalse| NEW",
            "\\begin{lstlisting}[caption={[0, n)}]\nCODE\n\\end{lstlisting}",
            "\\begin {lstlisting}[caption={(0, n]}]\nCODE\n\\end {lstlisting}",
        ],
    );
}

#[test]
fn what_latex_drops_or_only_defines_is_not_read() {
    run_the_new_listing(
        "a.tex",
        &[
            r"NEW \newcommand{\unused}{OLD} \def\other#1{OLD}",
            r"OLD \newcommand{\finish}{\end{document}} \newenvironment{a}{\iffalse}{\fi} NEW",
            r"\newcommand{\ignore}[1]{} NEW \ignore{{a} OLD}",
            r"\newcommand{\second}[3][a]{#3} \second[b]{OLD}{NEW} \second{OLD}{}",
            r"\long\def\cut#1\endcut{} NEW \cut OLD \endcut",
            r"\NewDocumentCommand{\ignore}{o +m}{} \let\drop\ignore NEW \drop{OLD}",
            r"\newif\iflong \newcommand{\extra}[1]{\iflong #1\fi} NEW \extra{OLD}",
            r"\excludecomment{old} NEW \begin{old} OLD \end{old}",
            r"\includecomment{comment} OLD \begin{comment} NEW \end{comment}",
            r"\newenvironment{old}{\comment}{\endcomment} NEW \begin{old} OLD \end{old}",
            r"\NewEnviron{old}{} NEW \begin{old} OLD \end{old}",
            r"NEW \endinput OLD",
            r"OLD \iffalse \end{document} \fi {\small NEW}",
        ],
    );
}

#[test]
fn a_listing_that_may_be_hidden_is_read_with_a_warning() {
    for (name, sketch) in [
        ("a.tex", r"OLD \ifarxiv NEW \fi"),
        ("a.tex", r"OLD \ifnum\value{page}>1 \else NEW \fi"),
        ("a.tex", r"OLD \makeatletter \if@twocolumn NEW \fi"),
        ("a.tex", r"OLD \newif\iflong \ifdefined\arxiv \longtrue \fi \iflong NEW \fi"),
        ("a.tex", r"OLD \ifthenelse{\equal{a}{b}}{}{NEW}"),
        ("a.tex", r"OLD \todo[inline]{NEW}"),
        ("a.tex", r"OLD \ifarxiv \excludecomment{a} \else \includecomment{a} \fi \begin{a} NEW \end{a}"),
        ("a.tex", r"OLD \ifarxiv \end{document} \fi NEW"),
        ("a.tex", r"OLD \draftonly NEW \fi"),
        ("a.md", "```\nOLD\n```\nText <!--\n```\nNEW\n```\n-->"),
        ("a.md", "```\nOLD\n```\n<div hidden>\n\n```\nNEW\n```\n</div>"),
    ] {
        let ran = run(name, sketch);
        assert_eq!(ran.output(), "1\n", "{sketch}");
        assert!(ran.stderr.contains("cannot tell whether this hides a listing"), "{sketch}\n{ran}");
    }
}

#[test]
fn what_is_not_read_as_it_is_printed_gets_a_warning() {
    for (sketch, words) in [
        (r"NEW \iffalse OLD", "never ends"),
        (r"NEW \begin{comment} OLD", "never ends"),
        (r"NEW \begin{filecontents}{b.tex} OLD \end{filecontents}", "so it is not read"),
        ("\\begin{lstlisting}[lastline=1]\nCODE\n\\end{lstlisting}", "leave out lines"),
        ("\\begin{lstlisting}[escapeinside={(*}{*)}]\nCODE (*$+ 1$*)\n\\end{lstlisting}", "escape to LaTeX"),
    ] {
        run("a.tex", sketch).fails(0, &["warning", words]);
    }
}

#[test]
fn a_fence_is_read_wherever_it_is_shown() {
    let sketches = [
        "```pascal\nOLD\n```\n\n1. ```pascal\n   NEW\n   ```\n",
        "> ```pascal\n> NEW\n> ```\n",
        "- a\n  > ~~~\n  > NEW\n  >\n  > ~~~\n",
        "```pascal\tlines\nNEW\n```\n",
        "<details>\n```pascal\nOLD\n\n```\n</details>\n\n- ```\n  NEW\n  ```\n",
        "!!! note\n\n    ```pascal\n    NEW\n    ```\n",
        "!!! note\n    ```pascal\n    NEW\n    ```\n",
        "1. a\n   ```pascal\nOLD\n   ```\n\n> ```\n> NEW\n> ```\n",
        "```pascal\nOLD\n     ```\n\n```\nNEW\n```\n",
        "Write `<!--` first.\n```\nNEW\n```\nThen `-->`.\n",
        "```html\n<!--\n```\n```\nNEW",
        "---\n```\nNEW\n```\n---\n",
    ];
    run_the_new_listing("a.md", &sketches);
    run_the_new_listing("a.txt", &sketches);
}

#[test]
fn markdown_that_is_not_shown_is_not_read() {
    run_the_new_listing(
        "a.md",
        &[
            "```\nNEW\n```\n- <!--\n  ```\n  OLD\n  ```\n  -->\n",
            "```\nNEW\n```\n<p><!-- a --> <!--\n\n```\nOLD\n```\n-->\n",
            "<div><!--\n```\n-->\n\n> ```\n> NEW\n> ```\n",
            "---\nabstract: |\n  ```\n  OLD\n  ```\n---\n\n    NEW\n",
        ],
    );
}

#[test]
fn indented_blocks_count_only_where_there_is_no_fence() {
    run_the_new_listing("a.md", &["Text.\n\n    NEW\n", "- a\n\n      NEW\n", "```\nNEW\n```\n\n    OLD\n"]);
}

#[test]
fn pascal_is_read_under_a_label_that_is_set_for_the_whole_document() {
    let listing = "\\begin{lstlisting}\nfunction f: integer; begin f := 1 end;\n\\end{lstlisting}\n";
    assert_eq!(fed("run - -q", format!("\\lstset{{language=Ada}}\n{listing}")).output(), "1\n");
}
