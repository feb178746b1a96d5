//! What each system calls a library and a program, and where in a bundle it looks for them.

use anyhow::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub fn of(triple: &str) -> Result<Self> {
        Ok(match triple {
            _ if triple.contains("-linux-") => Self::Linux,
            _ if triple.ends_with("-apple-darwin") => Self::MacOs,
            _ if triple.contains("-windows-") => Self::Windows,
            _ => bail!("there are no bundles for {triple}"),
        })
    }

    pub fn library(self) -> &'static str {
        match self {
            Self::Linux => "libsestina.so",
            Self::MacOs => "libsestina.dylib",
            Self::Windows => "sestina.dll",
        }
    }

    pub fn program(self, name: &str) -> String {
        if self == Self::Windows { format!("{name}.exe") } else { name.to_owned() }
    }

    /// Returns the path of the CLAP's library, relative to the folder of bundles.
    pub fn clap(self, name: &str) -> String {
        if self == Self::MacOs { format!("{name}.clap/Contents/MacOS/{name}") } else { format!("{name}.clap") }
    }

    /// Returns the path of the VST3's library in the same way. Its bundle has a folder for each kind of processor.
    pub fn vst3(self, name: &str, triple: &str) -> String {
        let inner = match (self, triple.split('-').next().unwrap_or_default()) {
            (Self::MacOs, _) => format!("MacOS/{name}"),
            (Self::Linux, "i686") => format!("i386-linux/{name}.so"),
            (Self::Linux, processor) => format!("{}-linux/{name}.so", processor.replace("riscv64gc", "riscv64")),
            (Self::Windows, "i686") => format!("x86-win/{name}.vst3"),
            (Self::Windows, "aarch64") => format!("arm64-win/{name}.vst3"),
            (Self::Windows, processor) => format!("{processor}-win/{name}.vst3"),
        };
        format!("{name}.vst3/Contents/{inner}")
    }

    pub fn standalone(self, name: &str) -> String {
        if self == Self::MacOs {
            format!("{name}.app/Contents/MacOS/{name}")
        } else {
            self.program("sestina-standalone")
        }
    }
}

#[test]
fn each_vst3_is_where_its_hosts_look() {
    for (triple, inner) in [
        ("x86_64-unknown-linux-gnu", "x86_64-linux/Sestina.so"),
        ("aarch64-unknown-linux-gnu", "aarch64-linux/Sestina.so"),
        ("x86_64-pc-windows-msvc", "x86_64-win/Sestina.vst3"),
        ("aarch64-pc-windows-msvc", "arm64-win/Sestina.vst3"),
        ("universal-apple-darwin", "MacOS/Sestina"),
    ] {
        assert_eq!(System::of(triple).unwrap().vst3("Sestina", triple), format!("Sestina.vst3/Contents/{inner}"));
    }
    assert!(System::of("wasm32-unknown-unknown").is_err());
}
