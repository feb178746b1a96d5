//! CLAP and VST3 glue: host events in, sound and state out.
