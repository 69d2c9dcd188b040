//! The README and the pages of `docs/`: their models check, their transcripts are what the program
//! prints, and their links lead somewhere.
//!
//! Each page runs from top to bottom in a scratch folder that holds `examples/`.
//!
//! | block | is |
//! |---|---|
//! | `qsim` | a whole model, which must raise no error or warning |
//! | `qsim-part` | a fragment, which must parse unless it holds a `…` or is saved |
//! | any, with `file=NAME` | saved under that name |
//! | `console` | `$ ` commands, each with its standard error and then its standard output |
//! | `repl` | what is typed at `qsim> ` and `  ... `, and what a terminal shows; one sitting for a page |
//!
//! In output, a line `…` stands for any number of lines. A command may fail only if its output says
//! `error` or `fail`, or `echo $?` follows it. `QSIM_BLESS=1` rewrites outputs in place, and
//! `QSIM_PAGE=tutorial` runs that page alone.

use crate::harness::*;
use crate::repl::Terminal;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

const GAP: &str = "…";

/// What a transcript may start. Anything else belongs in an `sh` block, which is not run.
const PROGRAMS: [&str; 11] =
    ["qsim", "git", "cat", "cp", "echo", "grep", "head", "ls", "mkdir", "printf", "sed"];

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<PathBuf> = docs.chain([root().join("README.md")]).collect();
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|kind| kind == "md"));
    if let Some(wanted) = env::var_os("QSIM_PAGE") {
        pages.retain(|page| page.file_stem() == Some(&wanted));
    }
    pages.sort();
    assert!(!pages.is_empty(), "there is no such page");
    pages
}

fn place(page: &Path, text: &str, offset: usize) -> String {
    let name = page.strip_prefix(root()).unwrap_or(page).display();
    format!("{name}:{}", text[..offset].matches('\n').count() + 1)
}

struct Block {
    info: String,
    body: String,
    /// Of the whole block, fences included.
    range: Range<usize>,
}

fn blocks(text: &str) -> Vec<Block> {
    let (mut blocks, mut events) = (Vec::new(), Parser::new(text).into_offset_iter());
    while let Some((event, range)) = events.next() {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event {
            let body = events.by_ref().map_while(|(event, _)| match event {
                Event::Text(text) => Some(text.into_string()),
                _ => None,
            });
            blocks.push(Block { info: info.into_string(), body: body.collect(), range });
        }
    }
    blocks
}

/// Whether `shown`, with its gaps, is `real`.
fn agrees(shown: &[&str], real: &[&str]) -> bool {
    match shown.split_first() {
        None => real.is_empty(),
        Some((&GAP, rest)) => (0..=real.len()).any(|skip| agrees(rest, &real[skip..])),
        Some((line, rest)) => real.first() == Some(line) && agrees(rest, &real[1..]),
    }
}

/// `real`, with gaps where `shown` has them. Each stretch between gaps runs from the line most like
/// its old first line to the one most like its old last.
fn with_gaps<'a>(shown: &[&str], real: &[&'a str]) -> Vec<&'a str> {
    let words = |line: &str| line.replace(|letter: char| !letter.is_alphabetic(), "");
    let most_like = |old: &str, from: usize, near: usize| {
        (from..real.len()).min_by_key(|&at| {
            let likeness = strsim::jaro_winkler(&words(old), &words(real[at]));
            (
                ((1.0 - likeness) * 1e3) as u32,
                old.is_empty() != real[at].is_empty(),
                at.abs_diff(near),
            )
        })
    };
    let stretches: Vec<&[&str]> = shown.split(|line| *line == GAP).collect();
    let (mut kept, mut next) = (Vec::new(), 0);
    for (index, stretch) in stretches.iter().enumerate() {
        let (is_first, is_last) = (index == 0, index + 1 == stretches.len());
        if !is_first {
            kept.push(GAP);
        } else if is_last {
            return real.to_vec();
        }
        let (Some(first), Some(last)) = (stretch.first(), stretch.last()) else { continue };
        let start = if is_first { Some(0) } else { most_like(first, next, next) };
        let Some(start) = start else { continue };
        let end = most_like(last, start, start + stretch.len() - 1).filter(|_| !is_last);
        next = end.map_or(real.len(), |end| end + 1);
        kept.extend(&real[start..next]);
    }
    kept
}

/// One page's scratch folder.
struct Desk {
    folder: tempfile::TempDir,
    /// Of the last command, for `echo $?`.
    status: i32,
    /// Started by the first `repl` block.
    terminal: Option<Terminal>,
}

impl Desk {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("examples")).unwrap();
        for file in fs::read_dir(root().join("examples")).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.path().join("examples").join(file.file_name())).unwrap();
        }
        Self { folder, status: 0, terminal: None }
    }

    fn output_of(&mut self, command: &str) -> Result<String, String> {
        let command = command.replace("cargo run --release --", "qsim");
        if !PROGRAMS.contains(&command.split(' ').next().unwrap_or_default()) {
            return Err(format!("`{command}` starts none of {PROGRAMS:?}"));
        }
        let ours = Path::new(env!("CARGO_BIN_EXE_qsim")).parent().unwrap();
        let output = std::process::Command::new("sh")
            .args(["-c", &format!("(exit {}); {command}", self.status)])
            .current_dir(self.folder.path())
            .env_clear()
            .env("PATH", format!("{}:{}", ours.display(), env::var("PATH").unwrap()))
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .envs(["GIT_AUTHOR_NAME", "GIT_COMMITTER_NAME", "EMAIL"].map(|name| (name, "test")))
            .stdin(std::process::Stdio::null())
            .output()
            .unwrap();
        self.status = output.status.code().unwrap_or(-1);
        let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        match self.status {
            0..=2 => Ok(text),
            status => Err(format!("`{command}` ended with status {status}:\n{text}")),
        }
    }

    /// The transcript as it should read.
    fn replay(&mut self, transcript: &str) -> Result<String, String> {
        let (mut lines, mut right) = (transcript.lines().peekable(), String::new());
        while let Some(line) = lines.next() {
            let command = line.strip_prefix("$ ").ok_or("a transcript starts with `$ `")?;
            let mut command = command.to_owned();
            while let Some(more) = lines.next_if(|_| command.ends_with('\\')) {
                command = format!("{command}\n{more}");
            }
            let shown: Vec<&str> =
                std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ "))).collect();
            let printed = self.output_of(&command)?;
            let real: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
            // Empty lines may set one command off from the next.
            let length = shown.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
            let (shown, spacing) = shown.split_at(length);
            let output =
                if agrees(shown, &real) { shown.to_vec() } else { with_gaps(shown, &real) };
            // Otherwise blessing would write an accident into the manual.
            let is_meant = lines.peek() == Some(&"$ echo $?")
                || shown.iter().any(|line| line.contains("error") || line.contains("fail"));
            if self.status != 0 && !is_meant {
                return Err(format!("`{command}` fails, which the page does not say:\n{printed}"));
            }
            right += &format!("$ {command}\n");
            right.extend(output.iter().chain(spacing).flat_map(|line| [line, "\n"]));
        }
        Ok(right)
    }

    /// A transcript of the REPL as it should read.
    fn converse(&mut self, transcript: &str) -> Result<String, String> {
        let terminal = self.terminal.get_or_insert_with(|| Terminal::plain(self.folder.path()));
        let is_typed = |line: &&str| line.starts_with("qsim> ") || line.starts_with("  ... ");
        let (mut lines, mut right) = (transcript.lines().peekable(), String::new());
        let mut prompt = "qsim> ".to_owned();
        while let Some(line) = lines.next() {
            let typed =
                line.strip_prefix(&prompt).ok_or(format!("`{line}` must start with `{prompt}`"))?;
            let shown: Vec<&str> =
                std::iter::from_fn(|| lines.next_if(|line| !is_typed(line))).collect();
            let printed;
            (printed, prompt) = terminal.answer(typed);
            if printed.contains("error:") && !shown.iter().any(|line| line.contains("error")) {
                return Err(format!("`{typed}` fails, which the page does not say:\n{printed}"));
            }
            let real: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
            let output = if agrees(&shown, &real) { shown } else { with_gaps(&shown, &real) };
            right.extend([line].iter().chain(&output).flat_map(|line| [line, "\n"]));
        }
        Ok(right)
    }

    /// The block's body as it should read.
    fn follow(&mut self, Block { info, body, .. }: &Block) -> Result<String, String> {
        let folder = self.folder.path();
        let name = info.split(' ').find_map(|word| word.strip_prefix("file="));
        if let Some(path) = name.map(|name| folder.join(name)) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, body).unwrap();
        }
        let ran = match info.split(' ').next() {
            Some("console") => return self.replay(body),
            Some("repl") => return self.converse(body),
            Some("qsim") => qsim_in(folder, &["check", name.unwrap_or("-")], body),
            Some("qsim-part") if name.is_none() && !body.contains(GAP) => {
                qsim_in(folder, &["fmt", "-"], body)
            }
            _ => return Ok(body.clone()),
        };
        if ran.code == 0 && ran.err.is_empty() { Ok(body.clone()) } else { Err(ran.err) }
    }
}

/// What is wrong with a page. Blessing mends its transcripts instead.
fn faults(page: &Path, blesses: bool) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let (mut desk, mut faults, mut mended) = (Desk::new(), Vec::new(), Vec::new());
    for block in blocks(&text) {
        let place = place(page, &text, block.range.start);
        match desk.follow(&block) {
            Ok(right) if right == block.body => {}
            Ok(right) if blesses && text[block.range.clone()].contains(&block.body) => {
                mended.push((block.range, format!("```{}\n{right}```", block.info)));
            }
            Ok(right) => faults.push(format!("{place}: should read (see QSIM_BLESS=1)\n{right}")),
            Err(fault) => faults.push(format!("{place}: {fault}")),
        }
    }
    if !mended.is_empty() {
        let mut text = text;
        mended.into_iter().rev().for_each(|(range, block)| text.replace_range(range, &block));
        fs::write(page, text).unwrap();
    }
    faults
}

/// The names by which links reach a page's headings.
fn anchors(text: &str) -> Vec<String> {
    let (mut anchors, mut heading) = (Vec::new(), String::new());
    for event in Parser::new(text) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(words) | Event::Code(words) => heading += &words.to_lowercase(),
            Event::End(TagEnd::Heading(_)) => {
                heading.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
                anchors.push(heading.replace(' ', "-"));
            }
            _ => {}
        }
    }
    anchors
}

fn broken_links(page: &Path) -> Vec<String> {
    let (text, mut broken) = (fs::read_to_string(page).unwrap(), Vec::new());
    for (event, range) in Parser::new_ext(&text, Options::ENABLE_TABLES).into_offset_iter() {
        let Event::Start(Tag::Link { dest_url: link, .. } | Tag::Image { dest_url: link, .. }) =
            event
        else {
            continue;
        };
        let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
        let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        let has_anchor =
            || anchors(&fs::read_to_string(&target).unwrap()).iter().any(|found| found == anchor);
        if !(link.contains("://") || target.exists() && (anchor.is_empty() || has_anchor())) {
            broken.push(format!("{}: {link}", place(page, &text, range.start)));
        }
    }
    broken
}

#[test]
fn models_check_and_transcripts_are_real() {
    let (pages, blesses) = (pages(), env::var("QSIM_BLESS").is_ok_and(|value| value == "1"));
    let found: Vec<String> = std::thread::scope(|scope| {
        let readers: Vec<_> =
            pages.iter().map(|page| scope.spawn(move || faults(page, blesses))).collect();
        readers.into_iter().flat_map(|reader| reader.join().unwrap()).collect()
    });
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn links_lead_somewhere() {
    let broken: Vec<String> = pages().iter().flat_map(|page| broken_links(page)).collect();
    assert!(broken.is_empty(), "\n{}", broken.join("\n"));
}

#[test]
fn a_stale_page_is_caught_and_blessing_keeps_its_gaps() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    let text = |wait| {
        format!(
            "# A page\n\n```csv file=a.csv\nfirst\nwait 2.5\nskipped\nlast\n```\n\n\
             ```console\n$ cat a.csv\n…\nwait {wait}\n…\nlast\n```\n\n[up](#a-page) [no](#b) [no](b.md)\n"
        )
    };
    fs::write(&page, text("1.75")).unwrap();
    assert_eq!(faults(&page, false).len(), 1);
    assert!(faults(&page, true).is_empty());
    assert_eq!(fs::read_to_string(&page).unwrap(), text("2.5"));
    assert_eq!(broken_links(&page).len(), 2);

    fs::write(&page, "```qsim\nnetwork empty { node a {} }\n```\n```console\n$ qsim no\n…\n```\n")
        .unwrap();
    assert_eq!(faults(&page, true).len(), 2);
}
