//! A VST3 host's stream, in which the state is saved.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::IBStream_::IStreamSeekMode_ as Seek;
use nice_plug::wrapper::vst3::vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};

use crate::plugin::state::{read_bytes, write_bytes};

/// The state runs from where the stream stands to its end. Some hosts keep data of their own before it.
pub fn read_rest(stream: ComRef<IBStream>) -> Option<Vec<u8>> {
    let (mut start, mut end) = (0, 0);
    // SAFETY: the stream is the host's for this call, and each pointer leads to room for a position.
    let results = unsafe {
        [
            stream.tell(&mut start),
            stream.seek(0, Seek::kIBSeekEnd as i32, &mut end),
            stream.seek(start, Seek::kIBSeekSet as i32, std::ptr::null_mut()),
        ]
    };
    let length = end.checked_sub(start).filter(|_| results == [kResultOk; 3])?;
    read_bytes(length.try_into().ok()?, |room| {
        let mut count = 0;
        // SAFETY: the stream writes no more than the length that it is given. Some hosts answer the last read with a
        // failure, so only the count is heeded.
        unsafe { stream.read(room.as_mut_ptr().cast(), room.len() as i32, &mut count) };
        count.into()
    })
}

pub fn write_all(stream: ComRef<IBStream>, bytes: &[u8]) -> Option<()> {
    write_bytes(bytes, |bytes| {
        // A host that does not say how much it has taken has taken all.
        let mut count = bytes.len() as i32;
        // SAFETY: the stream only reads the bytes, and no more than the length that it is given.
        let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), count, &mut count) };
        if result == kResultOk { count.into() } else { -1 }
    })
}
