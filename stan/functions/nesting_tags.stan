// The loss of flipper tags. `tags` and `kept` each count a female's old tags, and then her new ones.

// The chance that `kept` of her `tags` are left after each number of `years`. A share of losses,
// `together`, takes all her tags at once; the others take one. In its first year, a tag is
// `new_tag_risk` times as likely to be lost alone as it is later.
vector tags_kept(array[] int kept, array[] int tags, vector years, real tag_loss, real together, real new_tag_risk) {
  real hazard = -log1m(tag_loss);
  vector[rows(years)] spared = exp(-hazard * together * years);
  vector[rows(years)] chance = spared;
  for (age in 1:2) {
    if (tags[age] > 0) {
      vector[rows(years)] each = exp(-hazard * (1 - together) * (years + (age == 2) * (new_tag_risk - 1)));
      chance = choose(tags[age], kept[age]) * chance .* each ^ kept[age] .* (1 - each) ^ (tags[age] - kept[age]);
    }
  }
  return chance + (sum(kept) == 0) * (1 - spared);
}
