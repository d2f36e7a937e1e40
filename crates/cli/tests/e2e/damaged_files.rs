//! Parquet and gzip files that are damaged or too large are refused, and no reader panics.

use std::path::Path;

use coverlab_data::{Access, Catalog, Library, Settings};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::sandbox::{Sandbox, input_cases};

const ROUNDS: u64 = 1500;

fn is_read(file: &Path) -> bool {
    let catalog = Catalog::parse("{networks: [], families: []}", &[]).unwrap();
    let (mut library, mut settings) = (
        Library::with_access(catalog, Access::default()),
        Settings::default(),
    );
    library.decode_parquet_with(coverlab::decode_parquet);
    for (key, value) in [("facilities", "1"), ("radius", "1000")] {
        settings.set(key, value).unwrap();
    }
    library.file(file, &settings).is_ok()
}

#[test]
fn a_damaged_file_is_read_or_refused() {
    let sandbox = Sandbox::empty();
    for name in [
        "parquet/types.parquet",
        "parquet/points.parquet",
        "parquet/areas.parquet",
        "parquet/od.parquet",
        "gzip/t.csv.gz",
    ] {
        let (sound, mut refused) = (std::fs::read(input_cases().join(name)).unwrap(), 0);
        for seed in 0..ROUNDS {
            let (rng, mut bytes) = (&mut Pcg32::seed_from_u64(seed), sound.clone());
            for _ in 0..=seed % 3 {
                // Half of the edits go to the pages, which are a small part of a small file.
                let within = if seed % 2 == 0 {
                    bytes.len()
                } else {
                    bytes.len().min(700)
                };
                let at = rng.next_u32() as usize % within;
                match rng.next_u32() % 8 {
                    0 => bytes.truncate(at + 1),
                    1 | 2 => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
                    _ => bytes[at] = rng.next_u32() as u8,
                }
            }
            sandbox.write("damaged", bytes);
            refused += u64::from(!is_read(&sandbox.path("damaged")));
        }
        assert!(refused > ROUNDS / 10, "{name}: only {refused} were refused");
    }
}

#[test]
fn a_gzip_file_is_held_to_the_limit_once_unpacked() {
    let sandbox = Sandbox::with_case("gzip");
    // Members of a gzip file unpack one after the other, and this one holds a mebibyte.
    sandbox.write(
        "large.gz",
        std::fs::read(sandbox.path("mebibyte.gz"))
            .unwrap()
            .repeat(513),
    );
    sandbox
        .run("solve large.gz --facilities 1 --radius 1")
        .exits(2)
        .warns("unpacks to more than the limit of 512 MiB");
}
