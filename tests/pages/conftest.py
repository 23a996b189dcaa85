from functools import cache

from streamlit.components.v2 import manifest_scanner

# Each new AppTest would search every installed package for components, which takes longer than its page.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
