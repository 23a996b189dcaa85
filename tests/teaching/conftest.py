from functools import cache

from streamlit.components.v2 import manifest_scanner

# Each new AppTest would read every installed package's metadata, which takes longer than most pages do.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
