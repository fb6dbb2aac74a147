//! Listings inside LaTeX and Markdown.

use crate::common::{Folder, fed};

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
    fed("run -", "Prose.\n```c\nint x;\n```\n").fails(2, &["holds no Pascal listing"]);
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
