package drawing

import "strings"

const (
	svgSpace   = "http://www.w3.org/2000/svg"
	htmlSpace  = "http://www.w3.org/1999/xhtml"
	xlinkSpace = "http://www.w3.org/1999/xlink"
	xmlSpace   = "http://www.w3.org/XML/1998/namespace"
)

var prefixes = map[string]string{xlinkSpace: "xlink:", xmlSpace: "xml:"}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// allowedElements has, by namespace, what only draws. Animation is not among it, since it can set a reference.
var allowedElements = map[string]map[string]bool{
	svgSpace: setOf(`svg g defs symbol use switch title desc style foreignObject image
		path rect circle ellipse line polyline polygon text tspan textPath
		linearGradient radialGradient stop pattern marker clipPath mask filter
		feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting feDisplacementMap
		feDistantLight feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode
		feMorphology feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence`),
	htmlSpace: setOf(`body div span p br hr b i u s em strong small big sub sup font center strike mark code pre blockquote
		h1 h2 h3 h4 h5 h6 ul ol li dl dt dd table caption colgroup col thead tbody tfoot tr th td img style`),
}

// allowedAttributes leaves out href and src, whose values decide.
var allowedAttributes = setOf(`id class style lang dir version viewBox preserveAspectRatio transform transform-origin
	requiredExtensions systemLanguage media type
	x y z x1 x2 y1 y2 cx cy r rx ry fx fy fr dx dy width height d points pathLength rotate
	fill fill-opacity fill-rule stroke stroke-width stroke-opacity stroke-linecap stroke-linejoin stroke-miterlimit
	stroke-dasharray stroke-dashoffset opacity color display visibility overflow paint-order vector-effect pointer-events
	shape-rendering text-rendering image-rendering color-interpolation color-interpolation-filters
	clip clip-path clip-rule clipPathUnits mask mask-type maskUnits maskContentUnits filter filterUnits primitiveUnits
	marker-start marker-mid marker-end markerUnits markerWidth markerHeight refX refY orient
	gradientUnits gradientTransform spreadMethod offset stop-color stop-opacity patternUnits patternContentUnits patternTransform
	font-family font-size font-size-adjust font-stretch font-style font-variant font-weight letter-spacing word-spacing
	text-anchor text-decoration dominant-baseline alignment-baseline baseline-shift direction unicode-bidi writing-mode
	textLength lengthAdjust startOffset method spacing side
	in in2 result mode values operator k1 k2 k3 k4 stdDeviation flood-color flood-opacity lighting-color radius scale
	tableValues slope intercept amplitude exponent order kernelMatrix divisor bias targetX targetY edgeMode preserveAlpha
	surfaceScale diffuseConstant specularConstant specularExponent azimuth elevation pointsAtX pointsAtY pointsAtZ
	limitingConeAngle xChannelSelector yChannelSelector baseFrequency numOctaves seed stitchTiles
	align valign face size border bgcolor cellpadding cellspacing colspan rowspan span start alt`)
