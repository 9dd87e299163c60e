package main

import (
	"github.com/fsconv/fsconv/tree"
)

type holdsReport struct {
	Types      []string `json:"types"`
	HardLinks  []string `json:"hard_links"` // the types that may have several names
	Attributes []string `json:"attributes"`
	Lacks      []string `json:"lacks"`
	RootLacks  []string `json:"root_lacks"`
	TimeStep   int64    `json:"time_step_ns,omitempty"`
}

func describeHolds(t tree.Traits) holdsReport {
	return holdsReport{
		Types: kindNames(t.Kinds), HardLinks: kindNames(t.HardLinks & t.Kinds & tree.LinkableKinds),
		Attributes: attrNames(t.Attrs), Lacks: attrNames(tree.AllAttrs &^ t.Attrs), RootLacks: attrNames(t.RootLacks & t.Attrs),
		TimeStep: t.TimeStep.Nanoseconds(),
	}
}

func kindNames(set tree.Kinds) []string {
	names := []string{}
	for kind := tree.File; kind <= tree.Socket; kind++ {
		if set.Has(kind) {
			names = append(names, kindName(kind))
		}
	}
	return names
}

var attrName = map[tree.Attr]string{
	tree.AttrOwner:       "owners",
	tree.AttrMode:        "modes",
	tree.AttrSpecialMode: "special-modes",
	tree.AttrModTime:     "mtime",
	tree.AttrAccessTime:  "atime",
	tree.AttrChangeTime:  "ctime",
	tree.AttrBirthTime:   "btime",
	tree.AttrXattrs:      "xattrs",
	tree.AttrHoles:       "holes",
}

func attrNames(set tree.Attr) []string {
	names := []string{}
	for attr := tree.Attr(1); tree.AllAttrs.Has(attr); attr <<= 1 {
		if set.Has(attr) {
			names = append(names, attrName[attr])
		}
	}
	return names
}

// limitsReport leaves out the limits that a format does not have.
type limitsReport struct {
	Name     int    `json:"max_name,omitempty"`
	Path     int    `json:"max_path,omitempty"`
	Target   int    `json:"max_target,omitempty"`
	FileSize int64  `json:"max_file_size,omitempty"`
	Volume   int64  `json:"max_volume_size,omitempty"`
	ID       uint32 `json:"max_id,omitempty"`
	Major    uint32 `json:"max_major,omitempty"`
	Minor    uint32 `json:"max_minor,omitempty"`
	Links    int    `json:"max_links,omitempty"`
	Subdirs  int    `json:"max_subdirectories,omitempty"`
	MinTime  string `json:"min_time,omitempty"`
	MaxTime  string `json:"max_time,omitempty"`

	UTF8       bool `json:"utf8_names"`
	FoldsNames bool `json:"folds_names"`
	OtherRules bool `json:"other_rules"` // that are code, not numbers
}

func describeLimits(l tree.Limits) limitsReport {
	return limitsReport{
		Name: l.MaxName, Path: l.MaxPath, Target: l.MaxTarget, FileSize: l.MaxFileSize, Volume: l.MaxVolume, ID: l.MaxID,
		Major: l.MaxDevice.Major, Minor: l.MaxDevice.Minor, Links: l.MaxLinks, Subdirs: l.MaxSubdirs,
		MinTime: when(!l.MinTime.IsZero(), l.MinTime.String()),
		MaxTime: when(!l.MaxTime.IsZero(), l.MaxTime.String()),
		UTF8:    l.UTF8, FoldsNames: l.Fold != nil,
		OtherRules: l.CheckName != nil || l.CheckNode != nil || l.KeepXattrs != nil,
	}
}
