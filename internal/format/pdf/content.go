package pdf

import (
	"image/color"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

const (
	mostContent  = 16 << 20 // bytes of drawing instructions for one page
	mostOperands = 64
	mostStates   = 256 // saved at once
	deepestForm  = 16
	drawingCost  = 256 // what looking up a resource is worth, in bytes of content
	searchRatio  = 256 // bytes of an image, searched for its end, to one of content
)

// view is what a page shows, as far as it matters to whether the page is a scan.
type view struct {
	resolver
	work     *budget
	box      []float64 // what is seen of the page
	quarters int       // of a turn, clockwise
	unit     float64   // in points

	images []placed
	// extra names something visible that is not an image, if there is any.
	extra string
	// obstacle is a reason to refuse the page that no image can hide.
	obstacle string
}

// placed is an image as it is drawn.
type placed struct {
	*stream
	state
}

// state is the part of the graphics state (8.4) that is followed.
type state struct {
	matrix    matrix
	fill      color.NRGBA64 // has no alpha if the colour is not understood
	fillSpace space
	textMode  int64
	effects   bool // transparency or a transfer function may be in force
	optional  bool // in optional content that may be hidden
	clip      *clip
}

// view follows a page's drawing instructions. It gathers the images even from a
// page that is no scan.
func (t *table) view(page leaf, work *budget) *view {
	v := &view{resolver: resolver{table: t}, work: work}
	if t.encrypted() {
		v.fail(errEncrypted())
		return v
	}
	d := v.dict(page.page)
	h := page.ancestry.with(d)
	if v.box = v.numbers(h.cropBox, 4); v.box == nil {
		v.box = v.numbers(h.mediaBox, 4)
	}
	v.quarters, v.unit = int(v.integer(h.rotate, 0)/90&3), v.number(d["UserUnit"], 1)
	var content []byte
	for _, part := range v.list(d["Contents"]) {
		content = append(append(content, v.instructions(part)...), '\n')
	}
	v.run(content, v.dict(h.resources), state{matrix: matrix{a: 1, d: 1}, fill: grey(0), fillSpace: 1}, 0)
	for _, note := range v.array(d["Annots"]) {
		if v.fail(work.spend(drawingCost)); v.shows(v.dict(note)) {
			v.obstacle = "it has a visible annotation"
		}
	}
	return v
}

func (v *view) instructions(object any) []byte {
	s := as[*stream](v.get(object))
	if s == nil {
		v.fail(scan.Damagedf("the page's content is missing"))
	}
	if v.err != nil {
		return nil
	}
	content, err := v.content(s, v.work)
	v.fail(err)
	return content
}

// shows reports whether an annotation puts anything on the page (12.5).
func (v *view) shows(note dict) bool {
	const hidden = 2
	box, kind := v.numbers(note["Rect"], 4), v.name(note["Subtype"])
	return box != nil && box[0] != box[2] && box[1] != box[3] && v.integer(note["F"], 0)&hidden == 0 &&
		kind != "Popup" && (kind != "Link" || note["AP"] != nil || v.hasBorder(note))
}

// hasBorder reports whether an annotation has a border of some width and colour (12.5.4).
func (v *view) hasBorder(note dict) bool {
	width := 1.0
	if style := v.dict(note["BS"]); style != nil {
		width = v.number(style["W"], width)
	} else if border := v.array(note["Border"]); len(border) >= 3 {
		width = v.number(border[2], width)
	}
	colour, stated := v.get(note["C"]).(array)
	return width > 0 && (!stated || len(colour) > 0)
}

func (v *view) run(content []byte, resources dict, s state, depth int) {
	var saved []state
	var operands array
	var current path
	var marked marks
	for l := lexBytes(content); v.err == nil && l.skipSpace(); {
		token := l.object()
		operator, ok := token.(keyword)
		switch v.fail(l.err); {
		case !ok && len(operands) < mostOperands:
			operands = append(operands, token)
			continue
		case !ok || operator == "q" && len(saved) == mostStates:
			v.fail(scan.Damagedf("the page's content makes no sense"))
		case operator == "q":
			saved = append(saved, s)
		case operator == "Q" && len(saved) > 0:
			s, saved = saved[len(saved)-1], saved[:len(saved)-1]
		case operator == "BI": // what follows is binary, and has no stated length
			v.obstacle = "it has an inline image"
			return
		case operator == "Do":
			inner := s
			inner.optional = s.optional || marked.hiding > 0
			v.draw(as[*stream](v.resource(resources, "XObject", operands)), resources, inner, depth)
		default:
			v.trace(operator, operands, &current, &s)
			v.mark(operator, operands, resources, &marked)
			v.apply(operator, operands, resources, &s)
		}
		operands = operands[:0]
	}
}

// resource returns the resource of some kind that an operator names.
func (v *view) resource(resources dict, kind name, operands array) any {
	if v.fail(v.work.spend(drawingCost)); len(operands) == 0 {
		return nil
	}
	return v.get(v.dict(resources[kind])[as[name](operands[len(operands)-1])])
}

// apply carries out an operator that neither saves the state nor draws an object.
func (v *view) apply(operator keyword, operands array, resources dict, s *state) {
	const invisible, firstClipping = 3, 4
	switch operator {
	case "cm":
		if m := v.numbers(operands, 6); m != nil {
			s.matrix = matrixOf(m).then(s.matrix)
		}
	case "g", "rg", "k":
		s.fillSpace = space(len(operands))
		fallthrough
	case "sc", "scn":
		s.fill = s.fillSpace.colour(v.numbers(operands, int(s.fillSpace)))
	case "cs":
		if s.fillSpace = 0; len(operands) == 1 {
			s.fillSpace = max(v.space(operands[0]), v.space(v.resource(resources, "ColorSpace", operands)))
		}
		if s.fill = (color.NRGBA64{}); s.fillSpace != 0 {
			s.fill = grey(0)
		}
	case "gs":
		s.effects = s.effects || v.hasEffects(dictOf(v.resource(resources, "ExtGState", operands)))
	case "Tr":
		if mode := v.numbers(operands, 1); mode != nil {
			s.textMode = v.integer(mode[0], 0)
		}
	case "Tj", "TJ", "'", `"`:
		if s.textMode != invisible && hasText(operands) {
			v.extra = "visible text"
		}
		if s.textMode >= firstClipping {
			v.narrow(s, quad{})
		}
	case "f", "F", "f*":
		if s.fill != grey(1) || len(v.images) > 0 || s.effects { // white on bare paper is nothing
			v.extra = "drawing"
		}
	case "S", "s", "B", "B*", "b", "b*", "sh":
		v.extra = "drawing"
	}
}

func hasText(operands array) bool {
	for _, operand := range operands {
		if as[string](operand) != "" || hasText(as[array](operand)) {
			return true
		}
	}
	return false
}

// hasEffects reports whether graphics parameters change how colours come out.
func (v *view) hasEffects(parameters dict) bool {
	differs := func(key name, plain ...name) bool {
		value := v.get(parameters[key])
		for _, p := range plain {
			if as[name](value) == p {
				return false
			}
		}
		return value != nil
	}
	return v.number(parameters["ca"], 1) != 1 || differs("SMask", "None") || differs("BM", "Normal", "Compatible") ||
		differs("TR", "Identity") || differs("TR2", "Identity", "Default")
}

// draw follows the Do operator, for an image or a form (8.10).
func (v *view) draw(object *stream, resources dict, s state, depth int) {
	if object == nil {
		v.fail(scan.Damagedf("an image or form that the page draws is missing"))
		return
	}
	s.optional = s.optional || v.mayHide(object.dict["OC"])
	switch {
	case v.name(object.dict["Subtype"]) == "Image":
		if !v.flag(object.dict["ImageMask"]) && s.matrix.covers(v.box) {
			v.extra = "" // some programs put the recognised text under the image
		}
		v.images = append(v.images, placed{object, s})
	case depth == deepestForm:
		v.fail(scan.Damagedf("the page's forms draw one another in a loop"))
	default:
		if m := v.numbers(object.dict["Matrix"], 6); m != nil {
			s.matrix = matrixOf(m).then(s.matrix)
		}
		if b := v.numbers(object.dict["BBox"], 4); b != nil {
			v.narrow(&s, s.matrix.rectangle(b[0], b[1], b[2], b[3]))
		}
		if own := v.dict(object.dict["Resources"]); own != nil {
			resources = own
		}
		v.run(v.instructions(object), resources, s, depth+1)
	}
}

// only returns the page's image, if the page shows that and nothing else.
func (v *view) only(limits scan.Limits) (*pixels, error) {
	switch {
	case v.err != nil:
		return nil, v.err
	case v.obstacle != "":
		return nil, unsupported("%s", v.obstacle)
	case len(v.images) > 1:
		return nil, unsupported("it is made of %d images, not one", len(v.images))
	case len(v.images) == 0 && v.extra != "":
		return nil, unsupported("it is no scan: it has %s and no image", v.extra)
	case len(v.images) == 0:
		return nil, unsupported("it has no image")
	}
	image := v.images[0]
	p, err := v.pixels(image.stream, limits)
	if err == nil {
		v.fail(v.work.spend(p.length / searchRatio))
		p.Colors, err = v.colours(image)
	}
	if err = firstError(v.err, err); err != nil {
		return nil, err
	}
	var square bool
	p.Orientation, square = image.matrix.orientation(v.quarters)
	p.Resolution = image.matrix.resolution(p.width, p.height, v.unit)
	_, seen := image.matrix.outline().within(v.box)
	switch {
	case image.optional:
		return nil, unsupported("its image is in a layer (optional content) that may be switched off")
	case !seen:
		return nil, unsupported("its image lies outside the page")
	case image.clip.cuts(image.matrix.outline(), v.box):
		return nil, unsupported("its image is cut by a clipping path")
	case v.extra != "":
		return nil, unsupported("it has %s besides its image", v.extra)
	case image.effects || image.dict["SMask"] != nil || image.dict["Mask"] != nil:
		return nil, unsupported("its image is masked, blended or recoloured")
	case !square:
		return nil, unsupported("its image is placed at a slant")
	case p.stride() != (p.width+7)/8:
		return nil, unsupported("its image is %d pixels wide but coded as %d", p.width, p.columns)
	}
	return p, nil
}
