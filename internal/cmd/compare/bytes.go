package main

import "path/filepath"

func filter(name string, slow bool, pack, unpack command) contender {
	with := func(c command) func(in, out string) command {
		return func(in, out string) command { return append(c[:len(c):len(c)], in, ">"+out) }
	}
	return contender{name: name, slow: slow, pack: with(pack), unpack: with(unpack)}
}

var bytePeers = []contender{
	filter("gzip -9", false, command{"gzip", "-9nc"}, command{"gzip", "-dc"}),
	filter("zstd -19", false, command{"zstd", "-19qc"}, command{"zstd", "-dqc"}),
	filter("xz -9", false, command{"xz", "-9c", "-T1"}, command{"xz", "-dc"}),
	{
		name: "zpaq -m5", slow: true, packedExtension: ".zpaq",
		pack: func(in, out string) command {
			return command{"zpaq", "add", out, in, "-to", filepath.Base(in), "-m5", "-t1", "-noattributes"}
		},
		unpack: func(in, out string) command { return command{"zpaq", "extract", in, "-to", out + "/", "-t1"} },
	},
}

func (l *lab) bytes() {
	contenders := bytePeers[:len(bytePeers):len(bytePeers)]
	for _, level := range levels {
		contenders = append(contenders, l.level(level, 1))
	}
	heading("Ordinary files, each alone.", "", "calgary", "compress", "decompress", "canterbury", "compress", "decompress")
	for _, c := range l.chosen(contenders) {
		cells := []any{c.name}
		for _, set := range []string{"calgary", "canterbury"} {
			var sum result
			for _, file := range l.glob("bytes/" + set + "/*") {
				sum.add(l.measure(c, file, l.runs))
			}
			cells = append(cells, sum.size, sum.pack, sum.unpack)
		}
		row(cells...)
	}
}
