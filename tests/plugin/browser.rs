//! Tests the presets as a CLAP host's own browser finds and loads them.

use std::ffi::{CStr, CString};

use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::preset_discovery::prelude::*;
use clack_host::prelude::{HostError, HostInfo};
use xtask::host::{Call, Instance};

use crate::command::listing;
use crate::state::saved_preset;
use crate::{instance, user_folder};

#[derive(Default)]
struct Index {
    extensions: Vec<CString>,
    /// The declared locations. `None` stands for the presets inside the plugin.
    folders: Vec<Option<CString>>,
    /// Each preset's name, its load key, and all its other metadata.
    presets: Vec<(CString, Option<CString>, Vec<CString>)>,
}

impl Index {
    fn add(&mut self, fact: &CStr) {
        self.presets.last_mut().unwrap().2.push(fact.into());
    }
}

impl IndexerImpl for Index {
    fn declare_filetype(&mut self, kind: FileType) -> Result<(), HostError> {
        self.extensions.extend(kind.file_extension.map(CString::from));
        Ok(())
    }

    fn declare_location(&mut self, info: LocationInfo) -> Result<(), HostError> {
        self.folders.push(info.location.file_path().map(CString::from));
        Ok(())
    }

    fn declare_soundpack(&mut self, _: Soundpack) -> Result<(), HostError> {
        Ok(())
    }
}

impl MetadataReceiverImpl for Index {
    fn on_error(&mut self, _: i32, _: Option<&CStr>) {}

    fn begin_preset(&mut self, name: Option<&CStr>, key: Option<&CStr>) -> Result<(), HostError> {
        self.presets.push((name.unwrap_or_default().into(), key.map(CString::from), Vec::new()));
        Ok(())
    }

    fn add_plugin_id(&mut self, plugin: UniversalPluginId) {
        self.add(plugin.id);
    }

    fn set_soundpack_id(&mut self, _: &CStr) {}

    fn set_flags(&mut self, _: Flags) {}

    fn add_creator(&mut self, creator: &CStr) {
        self.add(creator);
    }

    fn set_description(&mut self, description: &CStr) {
        self.add(description);
    }

    fn set_timestamps(&mut self, _: Option<Timestamp>, _: Option<Timestamp>) {}

    fn add_feature(&mut self, feature: &CStr) {
        self.add(feature);
    }

    fn add_extra_info(&mut self, _: &CStr, _: &CStr) {}
}

fn provider(instance: &Instance) -> Provider<Index> {
    let factory: PresetDiscoveryFactory = instance.entry.get_factory().unwrap();
    let id = factory.get_provider_descriptor(0).unwrap().id().unwrap();
    Provider::instantiate(Index::default(), &instance.entry, id, &HostInfo::new("Test", "", "", "1").unwrap()).unwrap()
}

/// Loads a preset, and returns the plugin's calls to the host: as `Ok` if it loaded, and as `Err` if it did not.
fn load(instance: &mut Instance, location: Location, key: Option<&CStr>) -> Result<Vec<Call>, Vec<Call>> {
    let plugin = instance.plugin.plugin_handle();
    let result = plugin.get_extension::<PluginPresetLoad>().unwrap().load_from_location(&plugin, location, key);
    result.map(|()| instance.log.take()).map_err(|_| instance.log.take())
}

#[test]
fn every_factory_preset_is_offered_and_loads() {
    let (mut instance, mut index) = (instance(), Index::default());
    provider(&instance).get_metadata(Location::Plugin, &mut index);
    let factory = listing("presets").into_iter().filter(|preset| preset["file"].is_null()).count();
    assert!(factory > 250 && index.presets.len() == factory);
    for (name, key, facts) in index.presets.into_iter().rev() {
        assert_eq!(facts[0].as_c_str(), c"sestina.synthesizer");
        let macros = saved_preset(&mut instance)["macros"].clone();
        let calls = load(&mut instance, Location::Plugin, key.as_deref());
        let rename = (saved_preset(&mut instance)["macros"] != macros).then_some(Call::Rename);
        let expected = [Some(Call::Rescan), rename, Some(Call::Dirty), Some(Call::PresetLoaded)];
        assert_eq!(calls, Ok(expected.into_iter().flatten().collect()));
        assert_eq!(saved_preset(&mut instance)["name"], name.to_str().unwrap());
    }
}

#[test]
fn the_users_folder_is_offered_and_a_file_that_is_no_preset_leaves_the_sound() {
    let (mut instance, mut index) = (instance(), Index::default());
    let mut provider = provider(&instance);
    let c_path = |path: &std::path::Path| CString::new(path.to_str().unwrap()).unwrap();
    assert_eq!(provider.indexer().folders, [None, Some(c_path(user_folder()))]);
    assert_eq!(provider.indexer().extensions, [c"json".to_owned()]);

    let folder = tempfile::tempdir().unwrap();
    let [good, bad] =
        [("Glöckchen.JSON", r#"{ "format": 1, "category": "Bells" }"#), ("bad.json", "[]")].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            c_path(&folder.path().join(name))
        });
    provider.get_metadata(Location::File { path: &good }, &mut index);
    assert_eq!(index.presets, [(c"Glöckchen".into(), None, vec![c"sestina.synthesizer".into(), c"bells".into()])]);
    assert!(load(&mut instance, Location::File { path: &good }, None).is_ok());
    assert_eq!(load(&mut instance, Location::File { path: &bad }, None), Err(vec![Call::PresetFailed]));
    assert_eq!(load(&mut instance, Location::Plugin, None), Err(vec![Call::PresetFailed]));
    assert_eq!(saved_preset(&mut instance)["name"], "Glöckchen");
}

#[test]
fn a_deleted_preset_is_not_offered() {
    let (instance, mut index) = (instance(), Index::default());
    let mut provider = provider(&instance);
    for path in [".deleted/Old.json", ".deleted/Pads/Older.json", "Pads/Kept.json"].map(|path| user_folder().join(path))
    {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, r#"{ "format": 1 }"#).unwrap();
        provider.get_metadata(Location::File { path: &CString::new(path.to_str().unwrap()).unwrap() }, &mut index);
    }
    assert_eq!(Vec::from_iter(index.presets.iter().map(|preset| preset.0.as_c_str())), [c"Kept"]);
}

#[test]
fn the_note_port_takes_mpe() {
    let (mut instance, mut buffer) = (instance(), NotePortInfoBuffer::new());
    let plugin = instance.plugin.plugin_handle();
    let port = plugin.get_extension::<PluginNotePorts>().unwrap().get(&plugin, 0, true, &mut buffer).unwrap();
    assert_eq!(port.supported_dialects, NoteDialects::CLAP | NoteDialects::MIDI | NoteDialects::MIDI_MPE);
}
