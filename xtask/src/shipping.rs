//! How the archive and the wheel are built, so that they are small and run on old clusters.
//!
//! The link decides which version of glibc a program needs. So the code is compiled as usual, and
//! only the link uses the libraries of an old glibc.

use std::env::consts::ARCH;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{Result, tools};

/// The glibc of RHEL 8, which many clusters run.
pub const GLIBC: &str = "2.28";
pub const USES_GLIBC: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

/// The version is pinned, because `old_glibc` reads the link command that Zig prints.
const ZIG: &str = "ziglang==0.15.2";

/// The cargo profile for the flags of `dist` or `wheel`. `--quick` reuses the dependencies of the
/// ordinary build, and so gives a larger file that is linked in the same way.
pub fn profile(flags: &[String]) -> Result<&'static str> {
    match flags {
        [] => Ok("dist"),
        [flag] if flag == "--quick" => Ok("release"),
        _ => Err(format!("expected --quick or nothing, not {}", flags.join(" ")).into()),
    }
}

/// The last arguments of `cargo rustc` or `maturin build`. Cargo passes the arguments after `--`
/// to rustc.
pub fn build_arguments(profile: &str) -> Result<Vec<String>> {
    let mut arguments = ["--profile", profile, "--", "-Cstrip=symbols"]
        .map(String::from)
        .to_vec();
    if USES_GLIBC {
        let folder = old_glibc()?;
        arguments.extend([
            format!("-Lnative={}", folder.display()),
            // The C compiler takes the program's start-up code from this folder too.
            format!("-Clink-arg=-B{}", folder.display()),
            // This machine's libgcc_s needs this machine's glibc, but the cluster has its own.
            "-Clink-arg=-Wl,--allow-shlib-undefined".into(),
        ]);
    }
    Ok(arguments)
}

/// A folder with the start-up code and the stub libraries of the old glibc.
///
/// Zig generates these files for any version of glibc when it links a program. So Zig links an
/// empty program, and the files are copied from the link command that it prints.
fn old_glibc() -> Result<PathBuf> {
    let folder = tools::folder(&format!("glibc-{GLIBC}"));
    let linker_script = folder.join("libc.so");
    if linker_script.exists() {
        return Ok(folder);
    }
    let python = tools::install("zig", ZIG)?.join("python");
    let scratch = folder.join("scratch");
    if scratch.exists() {
        fs::remove_dir_all(&scratch)?;
    }
    fs::create_dir_all(&scratch)?;
    fs::write(scratch.join("empty.c"), "int main(void) { return 0; }")?;
    let linked = Command::new(python)
        .args(["-m", "ziglang", "cc", "-v", "-O2", "-pie", "empty.c"])
        .args(["-target", &format!("{ARCH}-linux-gnu.{GLIBC}")])
        .env("ZIG_GLOBAL_CACHE_DIR", "cache")
        .env("ZIG_LOCAL_CACHE_DIR", "cache")
        .current_dir(&scratch)
        .output()?;
    let log = String::from_utf8_lossy(&linked.stderr);
    let link_command = log.lines().rfind(|line| line.starts_with("ld.lld "));
    let Some(link_command) = link_command.filter(|_| linked.status.success()) else {
        return Err(format!("Zig could not link for glibc {GLIBC}:\n{log}").into());
    };

    // Each file as Zig's name for it starts, and the name under which the linker looks for it.
    let files = [
        ("Scrt1.o", "Scrt1.o"),
        ("libc.so.", "libc_stub.so"),
        ("libc_nonshared.a", "libc_nonshared.a"),
        ("libdl.so.", "libdl.so"),
        ("libld.so.", "libld.so"),
        ("libm.so.", "libm.so"),
        ("libpthread.so.", "libpthread.so"),
        ("librt.so.", "librt.so"),
        ("libutil.so.", "libutil.so"),
    ];
    for (start, name) in files {
        let file = link_command
            .split(' ')
            .find(|word| word.contains(&format!("/{start}")))
            .ok_or_else(|| format!("Zig's link command has no {start}: {link_command}"))?;
        fs::copy(scratch.join(file), folder.join(name))?;
    }
    fs::remove_dir_all(scratch)?;
    // As in glibc itself, `libc.so` is a script. It is written last, so it marks a whole folder.
    fs::write(
        linker_script,
        "GROUP(libc_stub.so libc_nonshared.a AS_NEEDED(libld.so))\n",
    )?;
    Ok(folder)
}
