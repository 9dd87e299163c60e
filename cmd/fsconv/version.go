package main

import "runtime/debug"

// releaseVersion is set by the linker: -ldflags "-X main.releaseVersion=v1.2.3".
var releaseVersion string

// version returns the release's version, or else the one that Go derived from
// the clone's tag or commit. A tree without either gives "(devel)".
func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
