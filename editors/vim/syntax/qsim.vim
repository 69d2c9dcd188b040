" Highlighting for qsim models. Where two matches start together, the later one wins.
if exists('b:current_syntax')
  finish
endif

syntax match qsimOperator "\v\=\>|[=!<>]\=|[-+*/%^<>=]"
syntax match qsimArgument "\v<\h\w*\ze:"
syntax match qsimWord "\v<(finish|resume|restart|resample|reroute|replace|keep|fifo|lifo|siro|lowest|sjf|srpt|round_robin|sharing|none|first_free|auto)>"
syntax match qsimFunction "\v<(exponential|uniform|triangular|beta|normal|lognormal|gamma|erlang|weibull|pareto|coxian|phase_type|poisson|binomial|geometric|chance|pick|cycle|min|max|clamp|abs|floor|ceil|round|sqrt|exp|ln|sin|cos|len|sum|repeat|fewest_present|shortest_queue|any_order|fork|csv|ratio)\ze\s*\("
syntax match qsimStep "\v<(until|at)\ze\s+[[:alnum:]_(]"
" These words begin a declaration, and anywhere else they are ordinary names.
syntax match qsimDeclaration "\v%(%(^|[{,])\s*)@<=<(param|let|attribute|var|track|measure|distribution|route|schedule|network|node|source|pool|class|run|on|every|expect|use)>\ze\s*%(\k|[-{(\"])"
syntax match qsimConstant "\v<(true|false|inf|t|exit|here|customer|system)>"
syntax match qsimControl "\v<(if|then|else|when|random|and|or|not|of|over|where|within|for)>"
syntax match qsimSetting "\v<(time_unit|arrival_rate|interarrival|arrival_times|initial|arrival_batch|class|service|next|route|servers|shift_end|handover|discipline|priority|preempt|waiting_room|overflow_to|baulk|baulk_to|patience|timeout|renege_to|reroute_to|become|change_after|change_to|server_choice|slots|slots_count_busy|uses|holds|releases|service_batch|service_batch_min|service_batch_timeout|uptime|repair|cleanup|capacity|until|customers|stop_when|warmup|cooldown|replications|seed|confidence|resolution|precision|max_replications|profile|profile_period)\ze%(\s*\=[=>]@!|\s+for>)"
syntax match qsimField "\v\.\h\k*"
syntax match qsimNumber "\v%(<\d[0-9_]*%(\.\d[0-9_]*)?|\.\d[0-9_]*)%([eE][-+]?\d+)?" nextgroup=qsimUnit skipwhite
syntax match qsimUnit "\v(ms|s|min|h|millisecond|milliseconds|second|seconds|minute|minutes|hour|hours|day|days|week|weeks|year|years)>" contained
syntax match qsimClock "\v<\d+%(:\d+){1,2}>"
syntax region qsimString start=+"+ skip=+\\["\\]+ end=+"+ oneline
syntax match qsimComment "#.*" contains=@Spell

highlight default link qsimOperator Operator
highlight default link qsimArgument Special
highlight default link qsimWord Constant
highlight default link qsimFunction Function
highlight default link qsimStep Conditional
highlight default link qsimDeclaration Keyword
highlight default link qsimConstant Constant
highlight default link qsimControl Conditional
highlight default link qsimSetting Type
highlight default link qsimNumber Number
highlight default link qsimUnit Number
highlight default link qsimClock Number
highlight default link qsimString String
highlight default link qsimComment Comment

let b:current_syntax = 'qsim'
