pub fn print(_: &crate::flow::Statements, _: super::route::Purpose) -> Option<super::page::Page> {
    None
}
