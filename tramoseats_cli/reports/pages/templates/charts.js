{# The one script of a page with charts. Its parts share a scope. #}
{% include "chart_data.js" %}

{% include "chart_axes.js" %}

{% include "chart_labels.js" %}

{% include "chart_drawing.js" %}

{% include "chart_pointer.js" %}

{% include "chart_groups.js" %}

{% include "folds.js" %}
