import pytest


def tables(visitor):
    return visitor.app.table[-1].value.set_index(visitor.app.table[-1].value.columns[0])


def links(visitor):
    return [link.proto.page for link in visitor.app.main.get("page_link")]


def test_typed_scores_need_no_file_and_a_bad_one_stays_in_its_field(visitor):
    visitor.go("score_space").set("number_input", "Your RR score", 330.0)
    assert "Type the NLD score too" in visitor.text
    assert "In the appropriate zone" in visitor.set("number_input", "Your NLD score", -2.0).text
    assert "In the inappropriate zone" in visitor.set("number_input", "Your NLD score", 8.0).text
    assert "from intervals in ms" in visitor.set("number_input", "Your RR score", 0.33).text
    assert "## In the" not in visitor.text
    assert visitor.widget("number_input", "Your RR score").value == 0.33
    assert not visitor.app.query_params
    visitor.widget("button", "Clear").click()
    assert visitor.run().widget("number_input", "Your NLD score").value is None
    assert not visitor.app.error


def test_both_pages_give_one_answer_and_home_links_to_it(visitor):
    visitor.go("score_space").click("Simulated: VT").set("radio", "Window", "2C")
    visitor.set("radio", "Boundary", "lda")
    answer = "judged by window 2C’s LDA boundary"
    assert answer in visitor.text
    assert answer in visitor.go("episode").text
    assert "score_space" in links(visitor)
    assert "score_space" in links(visitor.go("home"))


def test_intervals_alone_are_placed_by_their_rr_score(visitor):
    visitor.go("episode").set("text_area", "RR intervals", "TS 310 " * 16).go("score_space")
    assert "for the RR score alone" in visitor.text
    assert tables(visitor).loc["Mean RR (ms)"].tolist()[:5] == ["310", "–", "–", "310", "310"]
    assert "It needs 25, and this episode has 16" in visitor.set("radio", "Window", "2A").text


def test_what_if(visitor):
    visitor.go("score_space").click("Simulated: VT")
    assert "What if:" not in visitor.text
    assert "What if: inappropriate" in visitor.set("slider", "Kt", 15.0).text
    assert visitor.set("toggle", "Type the metrics", True).widget("number_input", "Kt").value == 15
    assert "What if: appropriate" in visitor.set("number_input", "Kt", 2.0).text
    assert "What if:" not in visitor.click("Reset").text

    def errors():
        return [int(visitor.metric(label).split()[0]) for label in ("Withheld", "Needless")]

    before = errors()
    visitor.set("select_slider", "A withheld shock", 20)
    assert errors()[0] < before[0]
    assert errors()[1] > before[1]


@pytest.mark.parametrize("model", ["public", "table1"])
def test_the_papers_tables(visitor, model):
    visitor.go("score_space").set("selectbox", "Model", model)
    assert tables(visitor).loc["Mean RR (ms)", "Table 1, appropriate"] == "270.87 ± 34.05"
    visitor.app.session_state["score-tab"] = "Errors"
    assert tables(visitor.run()).loc["1, LDA", "In the paper"] == "WDCE 3.7%, AER 8.3%, FN 0, FP 2"
    assert ("Cross-validated by patient" in tables(visitor)) == (model == "public")
    visitor.app.session_state["score-tab"] = "ANOVA"
    assert len(tables(visitor.run())) == 11
