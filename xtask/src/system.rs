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
    pub fn clap(self) -> &'static str {
        if self == Self::MacOs { "Sestina.clap/Contents/MacOS/Sestina" } else { "Sestina.clap" }
    }

    /// Returns the path of the VST3's library in the same way. Its bundle has a folder for each kind of processor.
    pub fn vst3(self, triple: &str) -> String {
        let inner = match (self, triple.split('-').next().unwrap_or_default()) {
            (Self::MacOs, _) => "MacOS/Sestina".to_owned(),
            (Self::Linux, "i686") => "i386-linux/Sestina.so".to_owned(),
            (Self::Linux, processor) => format!("{}-linux/Sestina.so", processor.replace("riscv64gc", "riscv64")),
            (Self::Windows, "i686") => "x86-win/Sestina.vst3".to_owned(),
            (Self::Windows, "aarch64") => "arm64-win/Sestina.vst3".to_owned(),
            (Self::Windows, processor) => format!("{processor}-win/Sestina.vst3"),
        };
        format!("Sestina.vst3/Contents/{inner}")
    }

    pub fn standalone(self) -> String {
        if self == Self::MacOs {
            "Sestina.app/Contents/MacOS/Sestina".into()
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
        assert_eq!(System::of(triple).unwrap().vst3(triple), format!("Sestina.vst3/Contents/{inner}"));
    }
    assert!(System::of("wasm32-unknown-unknown").is_err());
}
