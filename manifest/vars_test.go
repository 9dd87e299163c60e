package manifest

import (
	"errors"
	"testing"
)

func TestVars(t *testing.T) {
	const text = "size: ${SIZE}\nseed: $${x} $5 ${BOTH}\nvars: {BOTH: '${A}-${B}', A: 007, B: '${MISSING}', SIZE: 1M}\npartitions:"
	m := mustParse(t, text, Options{Vars: map[string]string{"B": "${A}", "SIZE": "2M"}})
	equal(t, m, &Manifest{Size: 2 << 20, Seed: "${x} $5 007-${A}"})
}

func TestUnusedOverride(t *testing.T) {
	o := Options{Vars: map[string]string{"SIZES": "1M"}}
	wantErrors(t, "vars: {SIZE: 1M}\nsize: ${SIZE}\npartitions:", o, ` --set SIZES: the manifest does not use ${SIZES} (did you mean "SIZE"?)`)
	wantErrors(t, "vars: {SIZES: 1M}\npartitions:", o, " does not use")
	wantErrors(t, volume("files: [{path: /a, content: '${SIZES}'}]"), o, " does not use")
	wantErrors(t, "sise: ${SIZES}\npartitions:", o, "1:1 unknown key")
}

func TestTemplateIsExpandedOnce(t *testing.T) {
	text := "vars: {ID: '${a.b.partuuid}'}\n" + volume("name: a.b", "files: [{path: /a, template: '$${ID} ${V}${ID}${V}${V}{'}]")
	values := []string{""} // grows to every run of up to five pieces
	for i := 0; len(values) < 1+4+16+64+256+1024; i++ {
		values = append(values, values[i]+"$", values[i]+"{", values[i]+"}", values[i]+"a.b")
	}
	for _, v := range values {
		m, err := Parse([]byte(text), "m.yaml", ".", Options{Vars: map[string]string{"V": v}})
		if err != nil {
			t.Fatal(err)
		}
		got, err := ExpandTemplate(m.Partitions[0].Files[0].Text, func(partition, field string) (string, error) {
			return "<" + partition + "|" + field + ">", nil
		})
		if want := "${ID} " + v + "<a.b|partuuid>" + v + v + "{"; got != want || err != nil {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestTemplatePassesOnErrors(t *testing.T) {
	_, err := ExpandTemplate("${a.uuid}", func(_, _ string) (string, error) { return "", errors.ErrUnsupported })
	equal(t, err, errors.ErrUnsupported)
}
