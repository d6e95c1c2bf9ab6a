//! Which file uses which: each path is followed, through re-exports and globs, to the file that defines its item.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::tokens::{is_word, nesting, tokens, without_tests};

type Path<'a> = Vec<&'a str>;

#[derive(Default)]
struct File<'a> {
    name: &'a str,
    defined: BTreeSet<&'a str>,
    imported: BTreeMap<&'a str, Path<'a>>,
    globs: Vec<Path<'a>>,
    /// Its private imports, and the paths in its code. A re-export alone is no use.
    used: BTreeSet<Path<'a>>,
}

impl<'a> File<'a> {
    fn parse(name: &'a str, source: &'a str) -> Self {
        let tokens = without_tests(&tokens(source));
        let mut file = Self { name, ..Self::default() };
        let (mut at, mut depth, mut inline_modules) = (0, 0, Vec::new());
        // Within an inline module, the first `super` is still this file.
        let from_file = |mut path: Path<'a>, inline: usize| {
            path.iter_mut().take(inline).filter(|name| **name == "super").for_each(|name| *name = "self");
            path
        };
        while at < tokens.len() {
            let before = tokens[at.saturating_sub(1)];
            let is_no_path = matches!(before, "." | "mod" | "fn") && tokens.get(at + 1) != Some(&"::");
            match tokens[at..] {
                ["use", next, ..] if next != "<" => {
                    let length = tokens[at..].iter().position(|&token| token == ";").expect("a `use` ends");
                    for (name, path) in use_tree(&tokens[at + 1..=at + length]) {
                        file.import(name, from_file(path, inline_modules.len()), matches!(before, "pub" | ")"));
                    }
                    at += length;
                }
                ["mod", _, "{", ..] => inline_modules.push(depth),
                ["struct" | "enum" | "trait" | "type" | "fn" | "const" | "static", name, ..] if depth == 0 => {
                    file.defined.insert(name);
                }
                [word, ..] if is_word(word) && !is_no_path => {
                    file.used.insert(from_file(path_at(&tokens, &mut at), inline_modules.len()));
                }
                [token, ..] => {
                    depth += nesting(token);
                    inline_modules.pop_if(|outside| token == "}" && *outside == depth);
                }
                [] => {}
            }
            at += 1;
        }
        file
    }

    fn import(&mut self, name: &'a str, path: Path<'a>, is_re_export: bool) {
        if name == "*" {
            return self.globs.push(path);
        }
        if !is_re_export {
            self.used.insert(path.clone());
        }
        self.imported.insert(name, path);
    }
}

/// Leaves `at` on the path's last name.
fn path_at<'a>(tokens: &[&'a str], at: &mut usize) -> Path<'a> {
    let mut path = vec![tokens[*at]];
    while let [_, "::", name, ..] = tokens[*at..]
        && is_word(name)
    {
        path.push(name);
        *at += 2;
    }
    path
}

/// Each name that a `use` brings in, or `*`, with its path.
fn use_tree<'a>(tokens: &[&'a str]) -> Vec<(&'a str, Path<'a>)> {
    let (mut leaves, mut path, mut groups, mut name) = (Vec::new(), Vec::new(), Vec::new(), None);
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "::" | "as" => {}
            "{" => groups.push(path.len()),
            "," | "}" | ";" => {
                leaves.extend(name.take().filter(|_| tokens[at - 1] != "}").map(|name| (name, path.clone())));
                if token == "}" {
                    groups.pop();
                }
                path.truncate(groups.last().copied().unwrap_or(0));
            }
            "self" if !path.is_empty() => name = path.last().copied(),
            _ => {
                name = Some(token);
                if token != "*" && (at == 0 || tokens[at - 1] != "as") {
                    path.push(token);
                }
            }
        }
    }
    leaves
}

/// What a path names, by the path of a module from the crate's root.
enum Target<'a> {
    Module(Path<'a>),
    ItemOf(Path<'a>),
}

/// More re-exports than this in a row are a loop.
const MOST_HOPS: u32 = 8;

pub struct Crate<'a>(BTreeMap<Path<'a>, File<'a>>);

impl<'a> Crate<'a> {
    /// From each file's path within `src`, and its text. Files of tests are left out.
    pub fn new(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let modules = files.into_iter().map(|(name, source)| {
            let module = name.trim_end_matches(".rs").split(['/', '\\']).filter(|part| !matches!(*part, "mod" | "lib"));
            (module.collect::<Path>(), File::parse(name, source))
        });
        Self(modules.filter(|(module, _)| !module.contains(&"tests")).collect())
    }

    /// `None`: a local name, or one of another crate.
    fn resolve(&self, from: &[&'a str], path: &[&'a str], hops: u32) -> Option<Target<'a>> {
        let mut module = from.to_vec();
        for (at, &name) in path.iter().enumerate() {
            match name {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ => match self.look_up(&module, name, at + 1 == path.len(), hops) {
                    Some(Target::Module(inner)) => module = inner,
                    // A macro may have defined it.
                    None if at > 0 => return Some(Target::ItemOf(module)),
                    item => return item,
                },
            }
        }
        Some(Target::Module(module))
    }

    fn look_up(&self, module: &[&'a str], name: &'a str, is_last: bool, hops: u32) -> Option<Target<'a>> {
        let (file, hops) = (self.0.get(module)?, hops.checked_sub(1)?);
        let child = [module, &[name]].concat();
        let is_child = self.0.contains_key(&child);
        // A function may share its name with a module.
        if is_child && !(is_last && (file.defined.contains(name) || file.imported.contains_key(name))) {
            return Some(Target::Module(child));
        }
        if is_last && file.defined.contains(name) {
            return Some(Target::ItemOf(module.to_vec()));
        }
        if let Some(path) = file.imported.get(name) {
            return self.resolve(module, path, hops);
        }
        if file.defined.contains(name) {
            return Some(Target::ItemOf(module.to_vec()));
        }
        // What a glob starts from is never looked for in the globs.
        file.globs.iter().filter(|glob| glob[0] != name).find_map(|glob| match self.resolve(module, glob, hops)? {
            Target::Module(source) if source != module => self.look_up(&source, name, is_last, hops),
            _ => None,
        })
    }

    /// For each file, the others that define what it uses, each with one such path.
    fn uses(&self) -> Uses<'a> {
        let of_file = |module: &Path<'a>, file: &File<'a>| {
            let others = file.used.iter().filter_map(|path| match self.resolve(module, path, MOST_HOPS)? {
                Target::ItemOf(other) if other != *module => Some((self.0.get(&other)?.name, path.join("::"))),
                _ => None,
            });
            others.collect()
        };
        self.0.iter().map(|(module, file)| (file.name, of_file(module, file))).collect()
    }

    /// The shortest circle through each file that is on one, as "a.rs uses b::X, b.rs uses a::Y".
    pub fn circles(&self) -> BTreeSet<String> {
        let uses = self.uses();
        let describe = |mut files: Vec<&str>| {
            let first = (0..files.len()).min_by_key(|&at| files[at]).unwrap_or(0);
            files.rotate_left(first);
            let steps = files.iter().zip(files.iter().cycle().skip(1));
            steps.map(|(file, next)| format!("{file} uses {}", uses[file][next])).collect::<Vec<_>>().join(", ")
        };
        uses.keys().filter_map(|file| shortest_circle(&uses, file)).map(describe).collect()
    }
}

type Uses<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

fn shortest_circle<'a>(uses: &Uses<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for &next in uses[way[way.len() - 1]].keys() {
            if next == start {
                return Some(way);
            }
            if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}
