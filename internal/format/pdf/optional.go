package pdf

import "slices"

// mayHide reports whether optional content (8.11) can be unseen when the file is
// opened. Only a plain group that is switched on cannot.
func (v *view) mayHide(content any) bool {
	group := v.dict(content)
	if group == nil {
		return false
	}
	number, ok := content.(reference)
	initial := v.dict(v.dict(v.dict(v.trailer["Root"])["OCProperties"])["D"])
	listed := func(key name) bool {
		groups := v.array(initial[key])
		v.fail(v.work.spend(drawingCost + int64(len(groups))))
		return slices.ContainsFunc(groups, func(g any) bool { return is[reference](g) && as[reference](g) == number })
	}
	usage := v.dict(group["Usage"])
	return !ok || v.name(group["Type"]) != "OCG" || listed("OFF") || v.name(initial["BaseState"]) == "OFF" && !listed("ON") ||
		v.name(v.dict(usage["View"])["ViewState"]) == "OFF" || usage != nil && initial["AS"] != nil
}

// marks follows the nesting of marked content (14.6).
type marks struct {
	depth  int
	hiding int // the depth of the outermost that may be hidden, or 0
}

func (v *view) mark(operator keyword, operands array, resources dict, m *marks) {
	switch operator {
	case "BMC", "BDC":
		if m.depth++; m.hiding > 0 || len(operands) != 2 || as[name](operands[0]) != "OC" {
			return
		}
		content := operands[1]
		if key, ok := content.(name); ok {
			v.fail(v.work.spend(drawingCost))
			content = v.dict(resources["Properties"])[key]
		}
		if v.mayHide(content) {
			m.hiding = m.depth
		}
	case "EMC":
		if m.depth = max(m.depth-1, 0); m.depth < m.hiding {
			m.hiding = 0
		}
	}
}
