# Compares one report, the input, with what bench/vramtrace/blame built and what vramload saw.
($run[0].phases | last.clients.game) as $final
| [$run[0].phases[].clients.game.frame_log[]?[1]][1:] as $frames
# A resident frame reads at the 256 bytes a nanosecond of the lab's card.
| ($gpu * 1e6 + $final.allocated_bytes * $read / 100 / 256) as $resident
| (if $kind | endswith("bound") then 0 else 1 - $resident * ($frames | length) / ($frames | add) end) as $lost
| (if $kind == "limit" then [null, "raise-limit"]
   elif $kind == "large" then [null, "use-less"]
   elif $kind == "gone" and $final.spilled_bytes > 0 then ["rival", "restart"]
   else ["rival", "close"] end) as $cause
| [(select($lost >= 0.005) | ["game"] + $cause), (select($lost < 0.03) | [null, null, "none"])] as $right
| (.blame | [.victim.name, .culprit.name, .remedy]) as $said
| "\(if any($right[]; . == $said) then "right" else "wrong" end) \($name) \($kind): "
  + "lost \($lost * 1000 | round / 10)%, said \($said | tojson)"
