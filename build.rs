//! Generates the parsers from `grammar/`, and the table of the programs under `programs/`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const ENDINGS: [&str; 5] = ["pas", "wra", "c", "algo", "tex"];

fn main() -> Result<(), Box<dyn Error>> {
    lalrpop::Configuration::new().set_in_dir("grammar").process()?;

    println!("cargo::rerun-if-changed=grammar");
    println!("cargo::rerun-if-changed=programs");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("programs");
    let mut table = String::new();
    for path in programs_under(&root)? {
        let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        table += &format!("Shipped {{ file: {name:?}, text: include_str!({path:?}) }},\n");
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("shipped.rs"), format!("&[{table}]"))?;
    Ok(())
}

/// A folder's own programs come before those of its subfolders.
fn programs_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let (folders, mut programs): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    programs.retain(|path| path.extension().is_some_and(|ending| ENDINGS.iter().any(|it| ending == *it)));
    for folder in folders {
        programs.extend(programs_under(&folder)?);
    }
    Ok(programs)
}
