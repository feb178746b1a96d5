//! Checks that a plugin's bundle is complete. A bundle from a download that was cut off would crash the host.

use std::fs;
use std::path::{Path, PathBuf};

use object::read::macho::{FatArch, MachOFatFile};
use object::read::pe::{ImageNtHeaders, PeFile};
use object::{FileKind, LittleEndian, Object, ObjectSection, ObjectSegment, macho, pe};

use crate::formats::file::{self, FileError, MEGABYTE};

const LARGEST_LIBRARY: u64 = 2048 * MEGABYTE;
const ADVICE: &str = "download the archive again, and unpack all of it";
/// A library's name in a bundle that is a folder: on macOS, on Linux and on Windows.
const LIBRARY_NAMES: [&str; 3] = ["Sestina", "Sestina.so", "Sestina.vst3"];

pub fn check(bundle: &Path) -> Result<(), FileError> {
    let libraries = if bundle.is_dir() { libraries_in(bundle) } else { vec![bundle.to_owned()] };
    if libraries.is_empty() {
        return Err(FileError::new(bundle, format!("it holds no library; {ADVICE}")));
    }
    let property_list = bundle.join("Contents").join("Info.plist");
    if bundle.join("Contents").join("MacOS").is_dir() && !property_list.is_file() {
        return Err(FileError::new(&property_list, format!("it is missing; {ADVICE}")));
    }
    for library in libraries {
        if !is_complete(&file::read(&library, LARGEST_LIBRARY)?) {
            return Err(FileError::new(&library, format!("it is cut off, or is no library; {ADVICE}")));
        }
    }
    Ok(())
}

/// The libraries in a bundle that is a folder. Each kind of processor has its own folder in `Contents`.
fn libraries_in(bundle: &Path) -> Vec<PathBuf> {
    let folders = fs::read_dir(bundle.join("Contents")).into_iter().flatten().flatten();
    folders
        .flat_map(|folder| LIBRARY_NAMES.map(|name| folder.path().join(name)))
        .filter(|path| path.is_file())
        .collect()
}

/// Whether the bytes are an ELF, PE or Mach-O file that is as long as its headers say.
fn is_complete(bytes: &[u8]) -> bool {
    let length = match FileKind::parse(bytes) {
        Ok(FileKind::MachOFat32) => return are_all_architectures_complete::<macho::FatArch32>(bytes),
        Ok(FileKind::MachOFat64) => return are_all_architectures_complete::<macho::FatArch64>(bytes),
        Ok(FileKind::Pe32) => declared_pe_length::<pe::ImageNtHeaders32>(bytes),
        Ok(FileKind::Pe64) => declared_pe_length::<pe::ImageNtHeaders64>(bytes),
        Ok(FileKind::Elf32 | FileKind::Elf64 | FileKind::MachO32 | FileKind::MachO64) => declared_length(bytes),
        _ => None,
    };
    length.is_some_and(|length| length <= bytes.len() as u64)
}

/// The length that an ELF or Mach-O file's headers declare. ELF's table of sections comes last, so parsing fails if it
/// is cut off. In Mach-O the last segment runs to the end of the file.
fn declared_length(bytes: &[u8]) -> Option<u64> {
    let file = object::File::parse(bytes).ok()?;
    let segments = file.segments().map(|segment| segment.file_range());
    let sections = file.sections().filter_map(|section| section.file_range());
    segments.chain(sections).map(|(start, size)| start.saturating_add(size)).max()
}

/// The length that a PE file's headers declare. A table of symbols and a signature may follow the sections.
fn declared_pe_length<Headers: ImageNtHeaders>(bytes: &[u8]) -> Option<u64> {
    let file = PeFile::<Headers>::parse(bytes).ok()?;
    let symbols = file.nt_headers().symbols(bytes).ok()?;
    let symbols_start = u64::from(file.nt_headers().file_header().pointer_to_symbol_table.get(LittleEndian));
    let symbols_end = if symbols_start == 0 {
        0
    } else {
        // The symbols' names follow them, after their own length in four bytes.
        let names_start = symbols_start + (symbols.len() * pe::IMAGE_SIZEOF_SYMBOL) as u64;
        let length = bytes.get(usize::try_from(names_start).ok()?..)?.first_chunk()?;
        names_start + u64::from(u32::from_le_bytes(*length))
    };
    // Unlike that of other directories, the signature's address is an offset in the file and not an address in memory.
    let signature = file.data_directory(pe::IMAGE_DIRECTORY_ENTRY_SECURITY).map(pe::ImageDataDirectory::address_range);
    let signature_end = signature.map_or(0, |(start, size)| u64::from(start) + u64::from(size));
    Some(file.section_table().max_section_file_offset().max(symbols_end).max(signature_end))
}

fn are_all_architectures_complete<Arch: FatArch>(bytes: &[u8]) -> bool {
    let is_part_complete = |part: &[u8]| declared_length(part).is_some_and(|length| length <= part.len() as u64);
    MachOFatFile::<Arch>::parse(bytes).is_ok_and(|file| {
        !file.arches().is_empty() && file.arches().iter().all(|arch| arch.data(bytes).is_ok_and(is_part_complete))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Makes `length` zero bytes, with these little-endian numbers written at these offsets.
    fn with_fields(length: usize, fields: &[(usize, u32)]) -> Vec<u8> {
        let mut bytes = vec![0; length];
        for &(offset, value) in fields {
            bytes[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
        }
        bytes
    }

    /// An ELF file with a header, one loaded segment, the names of the sections, and a table of two sections.
    fn elf() -> Vec<u8> {
        let header = [(0, 0x464c_457f), (4, 0x01_0102), (16, 0x3e_0003), (20, 1), (32, 64), (40, 256)];
        let sizes = [(52, 56 << 16 | 64), (56, 64 << 16 | 1), (60, 1 << 16 | 2)];
        let segment = [(64, 1), (96, 248), (104, 248)];
        let names = [(324, 3), (344, 248), (352, 8)];
        with_fields(384, &[&header[..], &sizes, &segment, &names].concat())
    }

    /// A PE file with one section from byte 512 to 1024, and the further fields in `more`.
    fn pe(length: usize, more: &[(usize, u32)]) -> Vec<u8> {
        let headers = [(0, 0x5a4d), (60, 64), (64, 0x4550), (68, 1 << 16 | 0x8664), (84, 240), (88, 0x20b), (196, 16)];
        let section = [(336, 100), (340, 4096), (344, 512), (348, 512)];
        with_fields(length, &[&headers[..], &section, more].concat())
    }

    /// A Mach-O file with one segment, which spans the whole file.
    fn mach_o() -> Vec<u8> {
        let header = [(0, 0xfeed_facf), (4, 0x0100_000c), (12, 6), (16, 1), (20, 72)];
        with_fields(256, &[&header[..], &[(32, 0x19), (36, 72), (80, 256)]].concat())
    }

    fn universal() -> Vec<u8> {
        let fields = [(0, 0xcafe_babe_u32), (4, 2), (16, 64), (20, 256), (36, 320), (40, 256)];
        [with_fields(64, &fields.map(|(offset, value)| (offset, value.swap_bytes()))), mach_o(), mach_o()].concat()
    }

    #[test]
    fn a_library_of_any_system_is_refused_wherever_it_is_cut() {
        let libraries = [
            ("ELF", elf()),
            ("PE", pe(1024, &[])),
            ("PE with symbols", pe(1062, &[(76, 1024), (80, 1), (1042, 20)])),
            ("signed PE", pe(1100, &[(232, 1024), (236, 76)])),
            ("Mach-O", mach_o()),
            ("universal Mach-O", universal()),
        ];
        for (kind, bytes) in libraries {
            assert!(is_complete(&bytes), "{kind}");
            for length in 0..bytes.len() {
                assert!(!is_complete(&bytes[..length]), "{kind} cut to {length}");
            }
        }
    }

    #[test]
    fn each_systems_bundle_is_looked_into() {
        for (inner, bytes) in [
            ("x86_64-linux/Sestina.so", elf()),
            ("x86_64-win/Sestina.vst3", pe(1024, &[])),
            ("MacOS/Sestina", universal()),
        ] {
            let bundle = tempfile::tempdir().unwrap();
            let library = bundle.path().join("Contents").join(inner);
            fs::create_dir_all(library.parent().unwrap()).unwrap();
            let cause = || check(bundle.path()).unwrap_err().cause;
            assert!(cause().starts_with("it holds no library"));
            fs::write(&library, &bytes[..bytes.len() / 2]).unwrap();
            assert_eq!(cause().starts_with("it is missing"), inner.starts_with("MacOS"));
            fs::write(bundle.path().join("Contents/Info.plist"), "").unwrap();
            assert!(cause().starts_with("it is cut off"));
            fs::write(&library, bytes).unwrap();
            assert_eq!(check(bundle.path()), Ok(()));
        }
    }
}
