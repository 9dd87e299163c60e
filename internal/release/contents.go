package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
)

const noticesName = "THIRD-PARTY-NOTICES"

// A shell is one that the program completes its command line in.
type shell struct {
	name      string
	script    string // the file name that the shell looks for
	debianDir string // where it looks on Debian, if it does
}

var shells = []shell{
	{"bash", "fsconv", "usr/share/bash-completion/completions"},
	{"zsh", "_fsconv", "usr/share/zsh/vendor-completions"},
	{"fish", "fsconv.fish", "usr/share/fish/vendor_completions.d"},
	{"powershell", "fsconv.ps1", ""},
}

// contents is what a user of one platform gets, however it is packed.
type contents struct {
	program     []byte
	notices     []byte
	documents   files // as they lie in the source tree
	manPages    files
	completions map[shell][]byte
}

// commonContents gathers all that is the same for every platform. The program,
// built for this machine, writes its own man pages and completions.
func (r *release) commonContents(ctx context.Context, scratch string) (c contents, err error) {
	if c.documents, err = sourceFiles(os.DirFS(r.root), "LICENSE", "README.md", "docs", "examples"); err != nil {
		return c, err
	}
	program, err := r.compile(ctx, host, scratch)
	if err != nil {
		return c, err
	}
	c.completions = map[shell][]byte{}
	for _, s := range shells {
		script, err := command(ctx, scratch, nil, program, "completion", s.name)
		if err != nil {
			return c, err
		}
		c.completions[s] = []byte(script)
	}
	date := []string{fmt.Sprint("SOURCE_DATE_EPOCH=", r.time.Unix())}
	if _, err := command(ctx, scratch, date, program, "man", "man1"); err != nil {
		return c, err
	}
	c.manPages, err = sourceFiles(os.DirFS(filepath.Join(scratch, "man1")), ".")
	return c, err
}

// archiveLayout arranges the contents for a folder of their own.
func (c contents) archiveLayout(t target) files {
	all := files{t.program(): {data: c.program, executable: true}, noticesName: {data: c.notices}}
	maps.Copy(all, c.documents)
	maps.Copy(all, c.manPages.under("man/man1"))
	for s, script := range c.completions {
		all[path.Join("completions", s.name, s.script)] = file{data: script}
	}
	return all
}

// debianLayout arranges the contents for the root of a Debian system.
func (c contents) debianLayout() files {
	const docDir = "usr/share/doc/" + programName
	all := c.documents.under(docDir)
	all["usr/bin/"+programName] = file{data: c.program, executable: true}
	// Slim systems drop all of docDir but this file, so it has every licence.
	all[docDir+"/copyright"] = file{data: slices.Concat(c.documents["LICENSE"].data, []byte("\n"), c.notices)}
	for name, page := range c.manPages {
		all["usr/share/man/man1/"+name+".gz"] = file{data: gzipped(page.data)}
	}
	for s, script := range c.completions {
		if s.debianDir != "" {
			all[path.Join(s.debianDir, s.script)] = file{data: script}
		}
	}
	return all
}
